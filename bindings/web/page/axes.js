// A row for each axis of the grid, with its length, its transform and its padding.

import { byId, element } from "./dom.js";
import { makeList } from "./list.js";
import { setOption, theForm } from "./state.js";

/** @type {{ length: HTMLElement, lists: ReturnType<typeof makeList>[], values: string[] }[]} */
let axisRows = [];

/**
 * @param {Field[]} fields those that have a value for each axis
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
    row.values = axes[index]?.values ?? [];
    row.lists.forEach((list, column) => list.show(row.values[column] ?? ""));
  });
}

/**
 * @param {Field[]} fields
 * @param {number} index
 */
function makeAxisRow(fields, index) {
  const errorId = `axis-${index + 1}-error`;
  const lists = fields.map((field, column) => {
    const id = `${field.flag.slice(2)}-${index + 1}`;
    return makeList(field, id, `${field.label} of axis ${index + 1}`, (text) => {
      // Commas separate the axes, so a decimal comma becomes a point.
      axisRows[index]?.values.splice(column, 1, text.replaceAll(",", "."));
      const ofDeletedAxes = (theForm().options[field.flag] ?? "").split(",").slice(axisRows.length);
      setOption(field.flag, [...axisRows.map((row) => row.values[column]), ...ofDeletedAxes].join(","));
    });
  });
  lists.flatMap((list) => list.elements).forEach((control) => control.setAttribute("aria-describedby", errorId));
  const length = element("strong", { class: "length" });
  const cells = lists.map((list) => element("div", {}, ...list.elements));
  const error = element("p", { id: errorId, class: "error" });
  byId("axis-rows").append(element("div", { class: "axis", role: "group", "aria-label": `Axis ${index + 1}` }, length, ...cells, error));
  return { length, lists, values: [] };
}
