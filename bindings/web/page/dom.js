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

/**
 * Gives a field its text. One that has it already is left alone, so that its cursor stays where it is.
 * @param {HTMLInputElement | HTMLSelectElement} field
 * @param {string} text
 */
export function setText(field, text) {
  if (field.value !== text) {
    field.value = text;
  }
}

/**
 * The nodes for a message of the crate, in which backticks mark code.
 * @param {string} message
 */
export function withCode(message) {
  return message.split(/`([^`]*)`/).map((piece, index) => (index % 2 ? element("code", {}, piece) : piece));
}

/**
 * Fills a list with an item for each text.
 * @param {string} id
 * @param {string[]} texts
 */
export function setItems(id, texts) {
  byId(id).replaceChildren(...texts.map((text) => element("li", {}, ...withCode(text))));
}

/**
 * Replaces the children of an element only if their `key` has changed, so that one of them keeps the focus.
 * @param {HTMLElement} parent
 * @param {unknown} key all that the children are made from
 * @param {() => Node[]} makeChildren
 */
export function renewChildren(parent, key, makeChildren) {
  if (parent.dataset.key !== JSON.stringify(key)) {
    parent.dataset.key = JSON.stringify(key);
    parent.replaceChildren(...makeChildren());
  }
}

/**
 * A click can move the form, as Remove does. The second click of a double one then lands on something that the
 * user did not aim at, so it is ignored.
 */
export function ignoreStrayClicks() {
  /** @type {EventTarget | null} */
  let aimedAt = null;
  /** @param {MouseEvent} click */
  const judge = (click) => {
    if (click.detail <= 1) {
      aimedAt = click.target;
    } else if (click.target !== aimedAt) {
      click.preventDefault();
      click.stopPropagation();
    }
  };
  document.addEventListener("click", judge, { capture: true });
}
