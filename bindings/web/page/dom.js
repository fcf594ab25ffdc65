// Finding and making elements. Text only ever becomes text nodes, and never markup.

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id */
export function inputById(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    made.setAttribute(name, value);
  }
  made.append(...children);
  return made;
}

/** @param {string} group the name of some radio buttons */
export function chosen(group) {
  return /** @type {HTMLInputElement} */ (document.querySelector(`[name=${group}]:checked`)).value;
}

/**
 * @param {string} group
 * @param {string} value
 */
export function choose(group, value) {
  /** @type {HTMLInputElement} */ (document.querySelector(`[name=${group}][value=${value}]`)).checked = true;
}
