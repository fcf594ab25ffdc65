// Shows an answer. All its words and figures come from the crate.

import { byId, element } from "./dom.js";

/** @param {string} message why there is no answer */
export function showFault(message) {
  byId("headline").className = "fault";
  byId("lead").textContent = "";
  byId("answer").textContent = message;
  byId("warnings").replaceChildren();
  byId("job").hidden = true;
  byId("pictures").hidden = true;
}

/** @param {Answer} answer */
export function showAnswer({ lead, report, warnings, picture, jobs }) {
  byId("headline").className = "";
  byId("lead").textContent = lead;
  byId("answer").textContent = report.split("\n")[0] ?? "";
  byId("warnings").replaceChildren(...warnings.map((warning) => element("li", {}, warning)));
  byId("full-report").textContent = report;
  byId("job").hidden = jobs.length === 0;
  byId("jobs").replaceChildren(...jobs.map(jobRow));
  byId("pictures").hidden = false;
  showMemory(picture);
  showSizes(picture);
}

/** @param {JobRow} job */
function jobRow({ is_chosen, cells: [nodes = "", ...cells], sbatch, notes, pbs }) {
  const showOptions = () => {
    byId("sbatch").textContent = sbatch;
    byId("notes").replaceChildren(...notes.map((note) => element("li", {}, `Note: ${note}`)));
    byId("pbs").textContent = pbs;
  };
  const button = element("input", { type: "radio", name: "job", "aria-label": `${nodes} nodes, ${cells[0]} ranks` });
  button.addEventListener("change", showOptions);
  button.checked = is_chosen;
  if (is_chosen) {
    showOptions();
  }
  return element("tr", {}, element("td", {}, element("label", {}, button, " ", nodes)), ...cells.map((cell) => element("td", {}, cell)));
}

/**
 * Draws some bars in a row, with a line at the budget.
 * @param {HTMLElement} track
 * @param {[string, number][]} bars the class and the bytes of each
 * @param {number} budget
 * @param {number} whole the bytes that the track's width stands for
 */
function draw(track, bars, budget, whole) {
  /** @param {number} bytes */
  const share = (bytes) => `${(100 * bytes) / whole}%`;
  track.style.setProperty("--limit", `calc(${share(budget)} - 1px)`);
  track.replaceChildren(...bars.map(([kind, bytes]) => element("div", { class: kind, style: `width: ${share(bytes)}` })));
  return track;
}

/** @param {Picture} picture */
function showMemory({ title, budget_bytes, parts }) {
  const needed = parts.reduce((sum, part) => sum + part.bytes, 0);
  byId("memory-title").textContent = title;
  draw(byId("memory"), parts.map((part, index) => [`part-${index}`, part.bytes]), budget_bytes, Math.max(needed, budget_bytes));
  const legend = parts.map((part, index) => element("li", {}, element("span", { class: `part-${index}` }), `${part.name}: ${part.in_words}`));
  byId("legend").replaceChildren(...legend);
}

/** @param {Picture} picture */
function showSizes({ budget_bytes, sizes }) {
  const whole = Math.max(budget_bytes, ...sizes.map((size) => size.bytes));
  const rows = sizes.map((size) => {
    const track = element("div", { class: "track", "aria-hidden": "true" });
    return element(
      "li",
      size.is_the_answer ? { "aria-current": "true" } : {},
      element("span", {}, size.name),
      draw(track, [[size.fits ? "fits" : "too-large", size.bytes]], budget_bytes, whole),
      element("span", {}, `${size.in_words}, ${size.fits ? "fits" : "too large"}`),
    );
  });
  byId("sizes").replaceChildren(...rows);
}
