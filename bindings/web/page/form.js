// The fields for the question, the grid and the options.

import { showAxes } from "./axes.js";
import { byId, element, inputById, setText, withCode } from "./dom.js";
import { makeList } from "./list.js";
import { edit, setOption } from "./state.js";

/** The text of a switch that is on. */
const ON = "on";

/** @type {{ flag: string, box: HTMLElement, show: (text: string) => void }[]} */
const controls = [];

/** @type {Field[]} */
const fieldsOfAxes = [];

/** @param {Field[]} fields */
export function makeFields(fields) {
  for (const field of fields) {
    if (field.section === "axes") {
      fieldsOfAxes.push(field);
    } else {
      makeField(field);
    }
  }
  for (const part of /** @type {const} */ (["grid", "report"])) {
    byId(part).addEventListener("input", () => edit((form) => (form[part] = inputById(part).value)));
  }
  for (const part of /** @type {const} */ (["question", "evidence"])) {
    for (const button of radioButtons(part)) {
      button.addEventListener("change", () => edit((form) => (form[part] = button.value)));
    }
  }
}

/** @param {string} group */
function radioButtons(group) {
  return /** @type {NodeListOf<HTMLInputElement>} */ (document.getElementsByName(group));
}

/** @param {Field} field */
function makeField(field) {
  const id = field.flag.slice(2);
  const make = field.choices ? makeList : makeInput;
  const { elements, show } = make(field, id, field.label, (text) => setOption(field.flag, text));
  elements.forEach((control) => control.setAttribute("aria-describedby", `${id}-hint ${id}-error`));
  const label = element("label", { for: elements[0]?.id ?? id }, field.label);
  const box = element("div", { class: "field" }, ...(field.is_a_switch ? [...elements, " ", label] : [label, ...elements]));
  box.append(element("p", { id: `${id}-hint`, class: "hint" }, field.hint), element("p", { id: `${id}-error`, class: "error" }));
  byId(`${field.section}-fields`).append(box);
  controls.push({ flag: field.flag, box, show });
}

/** @type {typeof makeList} A switch, or a field for text. */
function makeInput(field, id, _name, onText) {
  if (field.is_a_switch) {
    const box = element("input", { id, type: "checkbox" });
    box.addEventListener("input", () => onText(box.checked ? ON : ""));
    return { elements: [box], show: (text) => (box.checked = text !== "") };
  }
  const input = element("input", { id, type: "text", placeholder: field.example });
  input.addEventListener("input", () => onText(input.value));
  return { elements: [input], show: (text) => setText(input, text) };
}

/**
 * @param {Form} form
 * @param {View} view
 */
export function showFields(form, view) {
  for (const part of /** @type {const} */ (["question", "evidence"])) {
    radioButtons(part).forEach((button) => (button.checked = button.value === form[part]));
  }
  setText(inputById("grid"), form.grid);
  setText(inputById("report"), form.report);
  byId("grid-field").hidden = form.question === "largest";
  byId("several-grids").hidden = form.question !== "job";
  for (const { flag, box, show } of controls) {
    box.hidden = !view.shown.includes(flag);
    show(form.options[flag] ?? "");
  }
  showAxes(fieldsOfAxes, view.axes);
  for (const section of view.unfolded) {
    document.getElementById(`${section}-fields`)?.closest("details")?.toggleAttribute("open", true);
  }
}

/** @param {Fault[]} faults each is shown under its field or its row */
export function markFaults(faults) {
  document.querySelectorAll(".field > .error, .past > .error, .axis > .error").forEach((place) => place.replaceChildren());
  document.querySelectorAll("[aria-invalid]").forEach((field) => field.removeAttribute("aria-invalid"));
  for (const { field, message } of faults) {
    const marked = document.getElementById(field);
    const place = marked?.closest(".field, .past, .axis")?.querySelector(":scope > .error");
    place?.append(...withCode(`${message}\n`));
    place?.closest("details")?.toggleAttribute("open", true);
    if (field === "axis-rows") {
      // The transforms must be stated. Their lists are cleared, so that the default can be chosen too.
      marked?.querySelectorAll("select").forEach((list) => list.id.startsWith("transform") && (list.selectedIndex = -1));
    } else if (marked?.matches("input, textarea")) {
      marked.setAttribute("aria-invalid", "true");
    }
  }
}
