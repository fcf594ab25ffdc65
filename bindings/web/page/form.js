// The fields for the question, the grid and the options.

import { byId, element, inputById, renewChildren, setText } from "./dom.js";
import { edit } from "./state.js";

/** The text of a switch that is on. */
const ON = "on";

/** The entry of a list that stands for typed text. It gives no value, but is not the list's first entry. */
const TYPED = " ";

/** @type {{ field: Field, box: HTMLElement, label: HTMLElement, list: HTMLSelectElement, input: HTMLInputElement }[]} */
const controls = [];

/** @param {Field[]} fields */
export function makeFields(fields) {
  fields.forEach(makeField);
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
  const described = { "aria-describedby": `${id}-hint ${id}-error` };
  const input = element("input", { id, type: field.is_a_switch ? "checkbox" : "text", ...described });
  const list = element("select", { id: `${id}-list`, ...described });
  const label = element("label", {}, field.label);
  const box = element("div", { class: "field" }, ...(field.is_a_switch ? [input, " ", label, list] : [label, list, input]));
  box.append(element("p", { id: `${id}-hint`, class: "hint" }, field.hint), element("p", { id: `${id}-error`, class: "error" }));
  byId(`${field.section}-fields`).append(box);
  controls.push({ field, box, label, list, input });

  const switchText = () => (input.checked ? ON : "");
  input.addEventListener("input", () => setOption(field.flag, field.is_a_switch ? switchText() : input.value));
  list.addEventListener("change", () => setOption(field.flag, list.value));
}

/**
 * @param {string} flag
 * @param {string} text
 */
function setOption(flag, text) {
  edit((form) => {
    form.options[flag] = text;
    if (text === "") {
      delete form.options[flag];
    }
    if (flag === "--arrays") {
      form.assumes_arrays = false;
    }
  });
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
  for (const control of controls) {
    const { flag, is_a_switch } = control.field;
    const text = form.options[flag] ?? "";
    control.box.hidden = !(flag in view.shown);
    if (is_a_switch) {
      control.input.checked = text !== "";
    } else {
      setText(control.input, text.trim() === "" && control.input !== document.activeElement ? "" : text);
    }
    showList(control, view.shown[flag] ?? null, text);
  }
  for (const section of view.unfolded) {
    byId(`${section}-fields`).closest("details")?.toggleAttribute("open", true);
  }
}

/**
 * Shows a field's list of usual values, if it has one. Its text is then shown only if the list lacks it.
 * @param {(typeof controls)[number]} control
 * @param {Choices | null} choices
 * @param {string} text
 */
function showList({ field, label, list, input }, choices, text) {
  list.hidden = !choices;
  label.setAttribute("for", choices ? list.id : input.id);
  if (!choices) {
    return;
  }
  const isListed = choices.values.some(([value]) => value === text);
  const entries = choices.other || !isListed ? [...choices.values, [TYPED, "Something else"]] : choices.values;
  renewChildren(list, entries, () => entries.map(([value = "", name = ""]) => element("option", { value }, name)));
  setText(list, isListed ? text : TYPED);
  input.hidden = isListed && input !== document.activeElement;
  input.placeholder = choices.other;
  input.setAttribute("aria-label", `${field.label}, as text`);
}

/** @param {Fault | null} fault it is shown beside its field, and beside no other */
export function markFault(fault) {
  for (const place of document.querySelectorAll(".error")) {
    const isAtFault = fault?.kind === "wrong" && place.id === `${fault.field}-error`;
    place.textContent = isAtFault ? fault.message : "";
    place.parentElement?.querySelector(":scope > input, :scope > textarea")?.setAttribute("aria-invalid", `${isAtFault}`);
    if (isAtFault) {
      place.closest("details")?.toggleAttribute("open", true);
    }
  }
}
