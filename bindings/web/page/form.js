// The fields: making them, showing those that a question needs, and filling and reading them.

import { byId, choose, chosen, element, inputById } from "./dom.js";

/**
 * The options that stand outside "More", each with its label, its hint and its questions.
 * @type {Record<string, [string, string, Question[]]>}
 */
const MAIN_FIELDS = {
  "--ram": ["Memory", "That of your machine or of one node, such as 64G or 245000M.", ["largest", "fits", "job"]],
  "--cores": ["Cores of one node", "A node is one machine of a cluster.", ["job"]],
  "--dims": ["Dimensions", "How many axes the grid has. Each has N points.", ["largest"]],
  "--real": ["The fields are real, not complex", "A real array takes half the memory.", ["largest", "fits", "job"]],
  "--arrays": ["Arrays", "How many arrays of the grid's size it holds at once.", ["largest", "fits", "job"]],
};

/** Past runs stand in place of these. */
const COUNTED = ["--arrays", "--bytes-per-point", "--overhead"];

const KINDS_OF_RUN = { "--run": "peaked at this", "--ran": "finished with this granted", "--killed": "was killed with this granted" };

/** @type {{ field: Field, box: HTMLElement, input: HTMLInputElement, home: HTMLElement }[]} */
const controls = [];

/** @param {Field[]} fields */
export function makeFields(fields) {
  /** @type {Map<string, HTMLElement>} */
  const groups = new Map();
  for (const field of fields) {
    const id = field.flag.slice(2);
    const [label, hint] = MAIN_FIELDS[field.flag] ?? [field.flag, `${field.help}.`];
    const type = field.is_a_switch ? "checkbox" : "text";
    const input = element("input", { id, type, "aria-describedby": `${id}-hint ${id}-error` });
    const caption = element("label", { for: id }, label);
    const box = element("div", { class: "field" }, ...(field.is_a_switch ? [input, " ", caption] : [caption, input]));
    box.append(element("p", { id: `${id}-hint`, class: "hint" }, hint), element("p", { id: `${id}-error`, class: "error" }));
    const home = groups.get(field.heading) ?? element("fieldset", {}, element("legend", {}, field.heading));
    groups.set(field.heading, home);
    controls.push({ field, box, input, home });
  }
  byId("more-fields").append(...groups.values());
  byId("add-run").addEventListener("click", () => {
    addRun({ flag: "--run", grid: "", figure: "", ranks: "" }).querySelector("input")?.focus();
  });
}

/** Shows the fields that the chosen question and source need, each in its place. */
export function arrange() {
  const question = /** @type {Question} */ (chosen("question"));
  const source = /** @type {Source} */ (chosen("source"));
  byId("grid-field").hidden = question === "largest";
  byId("from-report").hidden = source !== "report";
  // A link may give runs beside a report.
  byId("from-runs").hidden = source !== "runs" && !(source === "report" && byId("past-runs").dataset.beside);
  for (const { field, box, home } of controls) {
    const isForLargest = source === "arrays" ? field.is_for_plan : field.is_for_calibrate;
    box.hidden = (question === "largest" && !isForLargest) || (source !== "arrays" && COUNTED.includes(field.flag));
    const mainPlace = byId(field.flag === "--arrays" ? "from-arrays" : "main-fields");
    (MAIN_FIELDS[field.flag]?.[2].includes(question) ? mainPlace : home).append(box);
  }
  for (const { home } of controls) {
    home.hidden = !home.querySelector(".field:not([hidden])");
  }
}

/**
 * A labelled text field for one part of a past run or job.
 * @param {string} label
 * @param {keyof Past} part
 * @param {string} value
 */
function partField(label, part, value, kind = "") {
  return element("label", { class: kind }, label, element("input", { type: "text", "data-part": part, value }));
}

/** @param {Past} run */
export function addRun(run) {
  const kinds = Object.entries(KINDS_OF_RUN).map(([value, words]) => element("option", { value }, words));
  const kind = element("select", { "data-part": "flag" }, ...kinds);
  kind.value = run.flag;
  const remove = element("button", { type: "button" }, "Remove");
  const row = element(
    "div",
    { class: "past", role: "group", "aria-label": "A past run" },
    partField("Grid", "grid", run.grid),
    partField("Memory", "figure", run.figure),
    partField("Ranks", "ranks", run.ranks),
    element("label", { class: "double" }, "The run", kind),
    remove,
  );
  remove.addEventListener("click", () => {
    row.remove();
    byId("add-run").focus();
    byId("form").dispatchEvent(new Event("input"));
  });
  byId("past-runs").append(row);
  return row;
}

/** @param {Past} job */
function addJob(job) {
  const row = element(
    "div",
    { class: "past", role: "group", "aria-label": `Job ${job.figure}`, "data-job": job.figure },
    element("p", { class: "wide hint" }, `Job ${job.figure}`),
    partField(`Grid of job ${job.figure}`, "grid", job.grid, "double"),
    partField("Ranks", "ranks", job.ranks),
  );
  byId("past-jobs").append(row);
  return row;
}

/** @param {string} id */
function rowsOf(id) {
  return /** @type {HTMLElement[]} */ ([...byId(id).children]);
}

/**
 * Gives each job of the pasted report a row. Other rows stay only if they have been filled in.
 * @param {[string, string][]} listed
 */
export function listJobs(listed) {
  for (const row of rowsOf("past-jobs")) {
    if (!listed.some(([id]) => id === row.dataset.job) && !readRow(row).grid) {
      row.remove();
    }
  }
  for (const [id, reading] of listed) {
    const known = rowsOf("past-jobs").find((row) => row.dataset.job === id);
    const row = known ?? addJob({ flag: "--job", grid: "", figure: id, ranks: "" });
    row.firstElementChild?.replaceChildren(element("strong", {}, `Job ${id}: `), reading);
    // Moving a row into its place would take the focus from a field that is being typed in.
    if (!byId("past-jobs").contains(document.activeElement)) {
      byId("past-jobs").append(row);
    }
  }
}

/**
 * @param {HTMLElement} row
 * @returns {Past}
 */
function readRow(row) {
  /** @param {keyof Past} name */
  const part = (name) => /** @type {HTMLInputElement | null} */ (row.querySelector(`[data-part=${name}]`))?.value.trim();
  return { flag: part("flag") ?? "--job", grid: part("grid") ?? "", figure: part("figure") ?? row.dataset.job ?? "", ranks: part("ranks") ?? "" };
}

/** @param {Form} form */
export function fill(form) {
  const jobs = form.past.filter(({ flag }) => flag === "--job");
  const runs = form.past.filter(({ flag }) => flag !== "--job");
  const hasReport = jobs.length > 0 || form.report !== "";
  choose("question", form.question);
  choose("source", hasReport ? "report" : runs.length > 0 ? "runs" : "arrays");
  inputById("grid").value = form.grid;
  inputById("report").value = form.report;
  const values = new Map(form.options);
  for (const { field, input } of controls) {
    input.checked = values.has(field.flag);
    input.value = values.get(field.flag) ?? "";
  }
  byId("past-jobs").replaceChildren();
  byId("past-runs").replaceChildren();
  byId("past-runs").dataset.beside = hasReport && runs.length > 0 ? "yes" : "";
  jobs.forEach(addJob);
  runs.forEach(addRun);
  arrange();
}

/** Opens "More" if any of its fields is filled in, so that a link's answer rests on nothing unseen. */
export function revealGivenFields() {
  const isGiven = controls.some(({ box, input }) => (input.checked || input.value) && byId("more").contains(box));
  byId("more").toggleAttribute("open", isGiven);
}

/** @returns {Form} */
export function readForm() {
  const given = controls.filter(({ field, box, input }) => !box.hidden && (field.is_a_switch ? input.checked : input.value.trim()));
  const hasReport = !byId("from-report").hidden;
  const runs = byId("from-runs").hidden ? [] : rowsOf("past-runs").map(readRow);
  const jobs = hasReport ? rowsOf("past-jobs").map(readRow) : [];
  return {
    question: /** @type {Question} */ (chosen("question")),
    grid: inputById("grid").value.trim(),
    options: given.map(({ field, input }) => [field.flag, field.is_a_switch ? "" : input.value.trim()]),
    past: [...runs.filter((run) => run.grid || run.figure), ...jobs.filter((job) => job.grid)],
    report: hasReport ? inputById("report").value : "",
  };
}

/**
 * Shows a message beside the field with this flag, and beside no other.
 * @param {string} flag
 * @param {string} message
 */
export function markFault(flag, message) {
  let id = flag.replace("--", "");
  if (flag in KINDS_OF_RUN) {
    id = "runs";
  } else if (flag === "--job" || flag === "--accounting") {
    id = "report";
  }
  for (const place of document.querySelectorAll(".error")) {
    const isAtFault = place.id === `${id}-error`;
    place.textContent = isAtFault ? message : "";
    place.parentElement?.querySelector(":scope > input, :scope > textarea")?.setAttribute("aria-invalid", `${isAtFault}`);
    if (isAtFault) {
      place.closest("details")?.toggleAttribute("open", true);
    }
  }
}
