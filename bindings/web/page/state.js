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

/**
 * Changes the form. That ends the choice of a job, which was one among the jobs for the form as it was.
 * @param {(form: Form) => void} change
 */
export function edit(change) {
  currentForm.chosen = null;
  currentForm.slips = [];
  change(currentForm);
  edits.dispatchEvent(new Event("edit"));
}
