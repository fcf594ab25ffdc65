// Shows an answer. All its words and figures come from the crate.

import { byId, element, inputById, renewChildren, setItems } from "./dom.js";
import { showPictures } from "./pictures.js";
import { edit } from "./state.js";

/** @param {Fault} fault why there is no answer */
export function showFault({ kind, field, message }) {
  byId("headline").className = kind;
  byId("lead").textContent = "";
  byId("answer").textContent = message;
  byId("go-on").hidden = kind !== "slip";
  byId("counted").textContent = "";
  showTheGather(field === "no-gather");
  byId("other-grids").replaceChildren();
  setItems("warnings", []);
  byId("results").hidden = true;
}

/**
 * @param {Shown} shown
 * @param {Choice | null} chosen
 */
export function showAnswer(shown, chosen) {
  const { headline, detail, is_no, other_grids, warnings, report, picture, grids, good_jobs, job } = shown;
  byId("counted").textContent = shown.counted;
  showTheGather(shown.asks_about_a_gather);
  byId("csv").textContent = shown.csv.trimEnd();
  byId("headline").className = is_no ? "no" : "yes";
  byId("lead").textContent = headline;
  byId("answer").textContent = detail;
  byId("go-on").hidden = true;
  byId("other-grids").replaceChildren(...other_grids.flatMap(([label, text]) => [element("dt", {}, label), element("dd", {}, text)]));
  setItems("warnings", warnings);
  byId("results").hidden = false;
  byId("full-report").textContent = report;
  showGrids(grids);
  showGoodJobs(good_jobs, chosen);
  showSubmission(job);
  showPictures(picture);
}

/** @param {boolean} isAsked whether the answer depends on it */
function showTheGather(isAsked) {
  byId("answer-fields").hidden = !isAsked && !inputById("no-gather").checked;
}

/** @param {string} id the part for one scheduler, which is to be first and unfolded */
export function putFirst(id) {
  const first = byId("schedulers").firstElementChild;
  if (first !== byId(id)) {
    first?.toggleAttribute("open", false);
    byId("schedulers").prepend(byId(id));
    byId(id).toggleAttribute("open", true);
  }
}

/** @param {string[][]} cells the table for several grids, with its heading first */
function showGrids([heading, ...rows]) {
  /** @type {(tag: "th" | "td", cells: string[]) => HTMLElement} */
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  byId("several").hidden = !heading;
  byId("grids-heading").replaceChildren(row("th", heading ?? []));
  byId("grids").replaceChildren(...rows.map((cells) => row("td", cells)));
}

/**
 * @param {GoodJob[]} jobs
 * @param {Choice | null} chosen
 */
function showGoodJobs(jobs, chosen) {
  renewChildren(byId("jobs"), jobs, () => jobs.map(goodJobRow));
  byId("jobs").querySelectorAll("input").forEach((button, index) => {
    button.checked = JSON.stringify(jobs[index]?.choice) === JSON.stringify(chosen);
  });
  byId("choice-hint").hidden = jobs.length < 2;
}

/** @param {GoodJob} job */
function goodJobRow({ cells: [nodes = "", ...cells], choice }) {
  const button = element("input", { type: "radio", name: "job", "aria-label": `${nodes} nodes, ${cells[0]} ranks` });
  button.addEventListener("change", () => edit((form) => (form.chosen = choice)));
  return element("tr", {}, element("td", {}, element("label", {}, button, " ", nodes)), ...cells.map((cell) => element("td", {}, cell)));
}

/** @param {Submission | null} job */
function showSubmission(job) {
  byId("job").hidden = !job;
  byId("script").textContent = job?.script ?? "";
  byId("sbatch").textContent = job?.sbatch ?? "";
  byId("pbs-script").textContent = job?.pbs_script ?? "";
  byId("pbs").textContent = job?.pbs ?? "";
  setItems("srun-notes", job?.notes.map((note) => `Note: ${note}`) ?? []);
}
