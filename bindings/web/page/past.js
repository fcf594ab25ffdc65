// The rows of past runs, and those of a pasted report's jobs.

import { byId, element, renewChildren, setText } from "./dom.js";
import { edit, theForm } from "./state.js";

const KINDS_OF_RUN = { "--run": "peaked at this", "--ran": "finished with this granted", "--killed": "was killed with this granted" };

export function listenForNewRuns() {
  byId("add-run").addEventListener("click", () => {
    edit((form) => form.runs.push({ flag: "--run", grid: "", memory: "", ranks: "" }));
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
  renewChildren(byId("past-jobs"), view.listed, () => view.listed.map(jobRow));
  view.listed.forEach(({ id }, index) => fillRow(byId("past-jobs").children[index], form.jobs.find((job) => job.id === id)));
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
  const kinds = Object.entries(KINDS_OF_RUN).map(([value, words]) => element("option", { value }, words));
  const remove = element("button", { type: "button" }, "Remove");
  remove.addEventListener("click", () => {
    edit((form) => form.runs.splice(index, 1));
    showRuns(theForm());
    byId("add-run").focus();
  });
  const row = element(
    "div",
    { class: "past", role: "group", "aria-label": `Past run ${index + 1}` },
    partField("Grid", "grid", "e.g. 512^3"),
    partField("Memory", "memory", "e.g. 900M"),
    partField("Ranks", "ranks", "e.g. 32"),
    element("label", { class: "double" }, "The run", element("select", { "data-part": "flag" }, ...kinds)),
    remove,
  );
  return bindRow(row, (form) => form.runs[index] ?? {});
}

/** @param {Listed} listed */
function jobRow({ id, reading }) {
  const row = element(
    "div",
    { class: "past", role: "group", "aria-label": `Job ${id}` },
    element("p", { class: "wide hint" }, element("strong", {}, `Job ${id}: `), reading),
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
