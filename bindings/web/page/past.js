// The rows of past runs, and those of a pasted report's jobs.

import { byId, element, renewChildren, setText, withCode } from "./dom.js";
import { edit, theForm } from "./state.js";

const KINDS_OF_RUN = { "--run": "peaked at this", "--ran": "finished within this limit", "--killed": "was killed at this limit" };

const NOT_CHOSEN = "?";

/** A link may leave the scope out. That entry cannot be chosen. */
const SCOPES = { [NOT_CHOSEN]: "Choose", "/rank": "per rank", "/node": "per node", "/job": "for the whole job", "": "per rank, by default" };

export function listenForNewRuns() {
  byId("add-run").addEventListener("click", () => {
    edit((form) => form.runs.push({ flag: "--run", grid: "", memory: "", scope: NOT_CHOSEN, ranks: "" }));
    showRuns(theForm());
    byId("past-runs").lastElementChild?.querySelector("input")?.focus();
  });
}

/**
 * @param {Form} form
 * @param {View} view
 */
export function showThePast(form, view) {
  byId("from-the-past").hidden = form.evidence !== "past";
  byId("past-jobs-hint").hidden = view.listed.length === 0;
  showRuns(form);
  const ids = view.listed.map(({ id }) => id);
  renewChildren(byId("past-jobs"), ids, () => ids.map(jobRow));
  view.listed.forEach(({ id, reading }, index) => {
    const row = byId("past-jobs").children[index];
    row?.querySelector(".reading")?.replaceChildren(...withCode(reading));
    fillRow(row, form.jobs.find((job) => job.id === id));
  });
}

/** @param {Form} form */
function showRuns(form) {
  renewChildren(byId("past-runs"), form.runs.length, () => form.runs.map((_, index) => runRow(index)));
  form.runs.forEach((run, index) => {
    const row = byId("past-runs").children[index];
    fillRow(row, run);
    // A single process has only one scope.
    row?.querySelector("[data-part=scope]")?.parentElement?.toggleAttribute("hidden", run.ranks.trim() === "" && !run.scope.startsWith("/"));
  });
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
 * @param {string} row the start of its id, which the crate's faults refer to
 * @param {string} label
 * @param {string} part
 * @param {string} example
 */
function partField(row, label, part, example, kind = "") {
  const attributes = { id: `${row}-${part}`, type: "text", "data-part": part, placeholder: example, "aria-describedby": `${row}-error` };
  return element("label", { class: kind }, label, element("input", attributes));
}

/**
 * A labelled list for one part of a past run.
 * @param {string} label
 * @param {string} part
 * @param {Record<string, string>} entries the words for each value
 */
function partList(label, part, entries) {
  const options = Object.entries(entries).map(([value, words]) => element("option", value ? { value } : { value, hidden: "" }, words));
  return element("label", { class: "double" }, label, element("select", { "data-part": part }, ...options));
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
  const id = `run-${index + 1}`;
  const remove = element("button", { type: "button" }, "Remove");
  remove.addEventListener("click", ({ detail: clicks }) => {
    edit((form) => form.runs.splice(index, 1));
    showRuns(theForm());
    byId("add-run").focus({ preventScroll: clicks > 0 });
  });
  const row = element(
    "div",
    { class: "past", role: "group", "aria-label": `Past run ${index + 1}` },
    partField(id, "Grid", "grid", "e.g. 512^3"),
    partField(id, "Memory", "memory", "e.g. 900M"),
    partField(id, "Ranks", "ranks", "e.g. 32"),
    element("p", { id: `${id}-error`, class: "error" }),
    partList("The memory is", "scope", SCOPES),
    partList("The run", "flag", KINDS_OF_RUN),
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
    partField(`job-${id}`, `Grid of job ${id}`, "grid", "", "double"),
    partField(`job-${id}`, "Ranks", "ranks", ""),
    element("p", { id: `job-${id}-error`, class: "error" }),
  );
  return bindRow(row, (form) => {
    if (!form.jobs.some((job) => job.id === id)) {
      form.jobs.push({ id, grid: "", ranks: "" });
    }
    return form.jobs.find((job) => job.id === id) ?? {};
  });
}
