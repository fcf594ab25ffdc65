// The one value that holds all that the user has said. Fields change it through `edit`, and all that the
// page shows follows from it.

/** @type {Form} */
let currentForm;

/** Tells its listeners of each "edit". */
export const edits = new EventTarget();

export function theForm() {
  return currentForm;
}

/** @param {Form} form what an address stands for */
export function startFrom(form) {
  currentForm = form;
}

/** @param {(form: Form) => void} change */
export function edit(change) {
  currentForm.slips = [];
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
