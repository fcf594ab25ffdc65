// A row for each axis of the grid, with its length, its walls and its padding.

import { byId, element } from "./dom.js";
import { makeList } from "./list.js";
import { setOption } from "./state.js";

/** @type {{ length: HTMLElement, lists: ReturnType<typeof makeList>[], rules: string[] }[]} */
let axisRows = [];

/**
 * @param {Field[]} fields those that have a rule for each axis
 * @param {Axis[]} axes
 */
export function showAxes(fields, axes) {
  if (axes.length !== axisRows.length) {
    byId("axis-rows").replaceChildren();
    axisRows = axes.map((_, index) => makeAxisRow(fields, index));
  }
  byId("axes").hidden = axes.length === 0;
  axisRows.forEach((row, index) => {
    row.length.textContent = axes[index]?.length ?? "";
    row.rules = axes[index]?.rules ?? [];
    row.lists.forEach((list, column) => list.show(row.rules[column] ?? ""));
  });
}

/**
 * @param {Field[]} fields
 * @param {number} index
 */
function makeAxisRow(fields, index) {
  const lists = fields.map((field, column) => {
    const id = `${field.flag.slice(2)}-${index + 1}`;
    return makeList(field, id, `${field.label} of axis ${index + 1}`, (text) => {
      axisRows[index]?.rules.splice(column, 1, text.replaceAll(",", ""));
      setOption(field.flag, axisRows.map((row) => row.rules[column]).join(","));
    });
  });
  const length = element("th", { scope: "row" });
  byId("axis-rows").append(element("tr", {}, length, ...lists.map((list) => element("td", {}, ...list.elements))));
  return { length, lists, rules: [] };
}
