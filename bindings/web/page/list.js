// A drop-down list of common values, with a text field for any other.

import { element, renewChildren, setText } from "./dom.js";

/** The entry of a list that stands for typed text. It is blank, but differs from the empty default. */
const TYPED = " ";

/**
 * @param {Field} field one that has choices
 * @param {string} id that of the text field
 * @param {string} name what a screen reader calls it
 * @param {(text: string) => void} onText
 */
export function makeList(field, id, name, onText) {
  const { values, other } = field.choices ?? { values: [], other: "" };
  const list = element("select", { id: `${id}-list`, "aria-label": name });
  const input = element("input", { id, type: "text", placeholder: other, "aria-label": `${name}, as text` });
  list.addEventListener("change", () => onText(list.value));
  input.addEventListener("input", () => onText(input.value));

  /** @param {string} text it is shown as text only if the list lacks it */
  function show(text) {
    const listed = text === "" ? values[0] : values.find(([value]) => value === text.trim() && text !== TYPED);
    const entries = other || !listed ? [...values, [TYPED, "Other…"]] : values;
    renewChildren(list, entries, () => entries.map(([value = "", words = ""]) => element("option", { value }, words)));
    setText(list, listed ? listed[0] : TYPED);
    setText(input, input === document.activeElement ? text : text.trim());
    input.hidden = listed !== undefined && input !== document.activeElement;
  }
  return { elements: [list, input], show };
}
