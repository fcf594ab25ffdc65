// The form, which is the page's only state. Fields change it through `edit`, and everything on the page is
// derived from it.

/** @type {Form} */
let currentForm;

/** Dispatches an "edit" event after each change. */
export const edits = new EventTarget();

export function theForm() {
  return currentForm;
}

/** @param {Form} form the one that the URL encodes */
export function startFrom(form) {
  currentForm = form;
}

/** @param {(form: Form) => void} change */
export function edit(change) {
  currentForm.link_errors = [];
  change(currentForm);
  edits.dispatchEvent(new Event("edit"));
}

/**
 * @param {string} flag
 * @param {string} text
 */
export function setOption(flag, text) {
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
