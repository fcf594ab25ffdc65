// The rows of past runs, and those of a pasted report's jobs.

import { byId, element, renewChildren, setText } from "./dom.js";
import { edit, theForm } from "./state.js";

const KINDS_OF_RUN = { "--run": "peaked at this", "--ran": "finished with this granted", "--killed": "was killed with this granted" };

const OWNERS = { "?": "Choose", "/rank": "A rank's", "/node": "A node's", "/job": "The job's", "": "A rank's, by the link" };

export function listenForNewRuns() {
  byId("add-run").addEventListener("click", () => {
    edit((form) => form.runs.push({ flag: "--run", grid: "", memory: "", whose: "?", ranks: "" }));
    showRuns(theForm());
    byId("past-runs").lastElementChild?.querySelector("input")?.focus();
  });
}

/**
 * @param {Form} form
 * @param {View} view
 */
export function showThePast(form, view) {
  byId("from-runs").hidden = !view.shows_runs;
  byId("from-report").hidden = !view.shows_the_report;
  showRuns(form);
  const ids = view.listed.map(({ id }) => id);
  renewChildren(byId("past-jobs"), ids, () => ids.map(jobRow));
  view.listed.forEach(({ id, reading }, index) => {
    const row = byId("past-jobs").children[index];
    row?.querySelector(".reading")?.replaceChildren(reading);
    fillRow(row, form.jobs.find((job) => job.id === id));
  });
}

/** @param {Form} form */
function showRuns(form) {
  renewChildren(byId("past-runs"), form.runs.length, () => form.runs.map((_, index) => runRow(index)));
  form.runs.forEach((run, index) => fillRow(byId("past-runs").children[index], run));
}

/**
 * @param {Element | undefined} row
 * @param {PastRun | PastJob | undefined} past
 */
function fillRow(row, past) {
  const texts = new Map(Object.entries(past ?? {}));
  for (const field of /** @type {Iterable<HTMLInputElement>} */ (row?.querySelectorAll("[data-part]") ?? [])) {
    setText(field, texts.get(field.dataset.part ?? "") ?? "");
  }
}

/**
 * A labelled text field for one part of a past run or job.
 * @param {string} label
 * @param {string} part
 * @param {string} example
 */
function partField(label, part, example, kind = "") {
  return element("label", { class: kind }, label, element("input", { type: "text", "data-part": part, placeholder: example }));
}

/**
 * A labelled list for one part of a past run.
 * @param {string} label
 * @param {string} part
 * @param {Record<string, string>} entries the words for each value
 */
function partList(label, part, entries, kind = "") {
  const options = Object.entries(entries).map(([value, words]) => element("option", value ? { value } : { value, hidden: "" }, words));
  return element("label", { class: kind }, label, element("select", { "data-part": part }, ...options));
}

/**
 * Has each field of a row write to the run or the job that `pastOf` finds in the form.
 * @param {HTMLElement} row
 * @param {(form: Form) => object} pastOf
 */
function bindRow(row, pastOf) {
  row.addEventListener("input", ({ target }) => {
    const field = /** @type {HTMLInputElement} */ (target);
    edit((form) => Object.assign(pastOf(form), { [field.dataset.part ?? ""]: field.value }));
  });
  return row;
}

/** @param {number} index */
function runRow(index) {
  const remove = element("button", { type: "button" }, "Remove");
  remove.addEventListener("click", ({ detail: clicks }) => {
    edit((form) => form.runs.splice(index, 1));
    showRuns(theForm());
    byId("add-run").focus({ preventScroll: clicks > 0 });
  });
  const row = element(
    "div",
    { class: "past", role: "group", "aria-label": `Past run ${index + 1}` },
    partField("Grid", "grid", "e.g. 512^3"),
    partField("Memory", "memory", "e.g. 900M"),
    partField("Ranks", "ranks", "e.g. 32"),
    partList("Whose memory", "whose", OWNERS),
    partList("The run", "flag", KINDS_OF_RUN, "double"),
    remove,
  );
  return bindRow(row, (form) => form.runs[index] ?? {});
}

/** @param {string} id */
function jobRow(id) {
  const row = element(
    "div",
    { class: "past", role: "group", "aria-label": `Job ${id}` },
    element("p", { class: "wide hint" }, element("strong", {}, `Job ${id}: `), element("span", { class: "reading" })),
    partField(`Grid of job ${id}`, "grid", "", "double"),
    partField("Ranks", "ranks", ""),
  );
  return bindRow(row, (form) => {
    if (!form.jobs.some((job) => job.id === id)) {
      form.jobs.push({ id, grid: "", ranks: "" });
    }
    return form.jobs.find((job) => job.id === id) ?? {};
  });
}
