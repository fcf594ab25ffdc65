// The answer's bar charts: its memory use, and the fast sizes nearby.

import { byId, element } from "./dom.js";

/** @param {Picture | null} picture */
export function showPictures(picture) {
  byId("pictures").hidden = !picture;
  if (picture) {
    showMemory(picture);
    showSizes(picture);
  }
}

/**
 * Some bars in a row, with a line across them.
 * @param {[string, number][]} bars the class and the length of each
 * @param {number} line the length at which the line stands
 * @param {number} whole the length that the track's width stands for
 */
function track(bars, line, whole) {
  /** @param {number} length */
  const share = (length) => `${(100 * length) / whole}%`;
  const drawn = bars.map(([kind, length]) => element("div", { class: kind, style: `width: ${share(length)}` }));
  return element("div", { class: "track", "aria-hidden": "true", style: `--limit: calc(${share(line)} - 1px)` }, ...drawn);
}

/** @param {Picture} picture */
function showMemory({ title, budget_bytes, parts, total }) {
  const needed = parts.reduce((sum, part) => sum + part.bytes, 0);
  const overflows = needed > budget_bytes;
  const bar = track(parts.map((part) => [part.kind, part.bytes]), budget_bytes, Math.max(needed, budget_bytes));
  bar.classList.toggle("overflows", overflows);
  byId("memory-title").textContent = title;
  byId("memory").replaceChildren(bar);
  const legend = parts.map((part) => element("li", {}, element("span", { class: part.kind }), `${part.name}: ${part.in_words}`));
  byId("legend").replaceChildren(...legend);
  byId("total").textContent = `Total: ${total}${overflows ? ". The hatched part exceeds the memory limit." : ""}`;
}

/** @param {Picture} picture */
function showSizes({ budget_bytes, sizes }) {
  const largest = Math.max(budget_bytes, ...sizes.map((size) => size.bytes));
  const slowest = Math.max(0, ...sizes.map((size) => size.time_ratio ?? 0));
  /** @param {Size} size */
  const speed = ({ time_ratio }) =>
    time_ratio ? [track([["time", time_ratio]], 1, slowest), element("span", {}, `${time_ratio.toFixed(1)} × the time`)] : [];
  const rows = sizes.map((size) =>
    element(
      "li",
      size.is_the_answer ? { "aria-current": "true" } : {},
      element("span", { class: "name" }, size.name),
      track([[size.fits ? "fits" : "too-large", size.bytes]], budget_bytes, largest),
      element("span", { class: "need" }, `${size.in_words}, ${size.fits ? "fits" : "too large"}`),
      ...speed(size),
    ),
  );
  byId("sizes").classList.toggle("with-speed", slowest > 0);
  byId("speed-hint").hidden = slowest === 0;
  byId("sizes").replaceChildren(...rows);
}
