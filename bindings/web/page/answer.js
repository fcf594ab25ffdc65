// Shows an answer. All its words and figures come from the crate.

import { byId, element, inputById, renewChildren, setItems, withCode } from "./dom.js";
import { showPictures } from "./pictures.js";
import { edit } from "./state.js";

/** Whether the view last asked for the PBS script. The user may have opened the other one since. */
let opensPbs = false;

export function listenToTheAnswer() {
  for (const id of ["for-slurm", "for-pbs"]) {
    byId(id).firstElementChild?.addEventListener("click", () => {
      // The click has not toggled the script yet.
      const willOpenPbs = id === "for-pbs" && !byId(id).hasAttribute("open");
      edit((form) => (form.is_for_pbs = willOpenPbs));
    });
  }
  byId("summary").addEventListener("scroll", showScrollHint);
  const observer = new ResizeObserver(showScrollHint);
  [byId("summary"), ...byId("summary").children].forEach((part) => observer.observe(part));
}

/** Many browsers hide scroll bars, so the pinned answer says when its end is out of view. */
function showScrollHint() {
  const { scrollHeight, scrollTop, clientHeight } = byId("summary");
  byId("summary").classList.toggle("has-more", scrollHeight - scrollTop - clientHeight > 2);
}

/**
 * @param {string} kind it sets the colour
 * @param {string} lead
 * @param {string[]} details
 */
function showHeadline(kind, lead, details) {
  byId("headline").className = kind;
  byId("lead").textContent = lead;
  byId("answer").replaceChildren(...details.map((detail) => element("p", {}, ...withCode(detail))));
  byId("go-on").hidden = kind !== "link";
}

/** @param {Fault} fault why there is no answer */
export function showFault({ kind, field, message }) {
  showHeadline(kind, "", [message]);
  byId("counted").textContent = "";
  showTheGather(field === "no-gather");
  byId("other-grids").replaceChildren();
  setItems("warnings", []);
  byId("results").hidden = true;
}

/**
 * @param {Shown} shown
 * @param {boolean} isPartial whether it is a table in which some grids have no answer
 */
export function showAnswer(shown, isPartial) {
  const { headline, is_no, other_grids, warnings, report, picture, grids, good_jobs, job } = shown;
  const verdict = is_no ? "no" : "yes";
  showHeadline(isPartial ? "partial" : verdict, headline.lead, headline.details);
  byId("counted").textContent = shown.counted;
  showTheGather(shown.asks_about_a_gather);
  byId("csv").textContent = shown.csv.trimEnd();
  byId("other-grids").replaceChildren(...other_grids.flatMap(([label, text]) => [element("dt", {}, label), element("dd", {}, ...withCode(text))]));
  setItems("warnings", warnings);
  byId("results").hidden = false;
  byId("full-report").textContent = report;
  showGrids(grids);
  showGoodJobs(good_jobs);
  showSubmission(job);
  showPictures(picture);
}

/** @param {boolean} isAsked whether the answer depends on it */
function showTheGather(isAsked) {
  byId("answer-fields").hidden = !isAsked && !inputById("no-gather").checked;
}

/** @param {boolean} isPbs whether to open the PBS script, or else the Slurm one */
export function openScript(isPbs) {
  if (isPbs !== opensPbs) {
    opensPbs = isPbs;
    byId("for-slurm").toggleAttribute("open", !isPbs);
    byId("for-pbs").toggleAttribute("open", isPbs);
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

/** @param {GoodJob[]} jobs */
function showGoodJobs(jobs) {
  renewChildren(byId("jobs"), jobs.map(({ cells, choice }) => [cells, choice]), () => jobs.map(goodJobRow));
  byId("jobs").querySelectorAll("input").forEach((button, index) => (button.checked = jobs[index]?.is_shown ?? false));
  byId("choice-hint").hidden = jobs.length < 2;
}

/** @param {GoodJob} job */
function goodJobRow({ cells: [nodes = "", ...cells], choice }) {
  const button = element("input", { type: "radio", name: "job", "aria-label": `${nodes} nodes, ${cells[0]} ranks` });
  const row = element("tr", {}, element("td", {}, button, " ", nodes), ...cells.map((cell) => element("td", {}, cell)));
  // The arrow keys also send a click to the radio button that they select.
  row.addEventListener("click", () => edit((form) => (form.chosen = choice)));
  return row;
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
