// Keeps the fields, the answer, the command and the URL in step with the form.

import { listenToTheAnswer, openScript, showAnswer, showFault } from "./answer.js";
import { listenForCopying } from "./copying.js";
import { byId, ignoreStrayClicks, setItems } from "./dom.js";
import { ask } from "./engine.js";
import { makeFields, markFaults, showFields } from "./form.js";
import { listenForNewRuns, showThePast } from "./past.js";
import { edit, edits, startFrom, theForm } from "./state.js";

/** Browsers limit how often the URL may change. A refused change is tried again after this delay. */
const MILLISECONDS_TO_RETRY = 2000;

/**
 * The change that the page has yet to show. A new URL overrides any edit before it.
 * @type {"address" | "edit" | null}
 */
let pending = null;
let isWorking = false;
let addressTimer = 0;

/** @param {"address" | "edit"} event */
async function catchUpWith(event) {
  pending = pending === "address" ? pending : event;
  clearTimeout(addressTimer);
  if (isWorking) {
    return;
  }
  isWorking = true;
  byId("main").setAttribute("aria-busy", "true");
  while (pending) {
    await showTheChange().catch((error) => showFault({ kind: "wrong", field: "", message: error.message }));
  }
  isWorking = false;
  byId("main").setAttribute("aria-busy", "false");
  byId("main").hidden = false;
  byId("loading").hidden = true;
}

/** Each step waits for the crate, and is dropped if another change has come meanwhile. */
async function showTheChange() {
  const isEdited = pending === "edit";
  pending = null;
  if (!isEdited) {
    startFrom(await ask("read", theAddress()));
  }
  const form = JSON.stringify(theForm());
  const view = await ask("view", form);
  if (pending) {
    return;
  }
  showTheView(view);
  if (isEdited) {
    putInTheAddress(view.address);
  }
  const { shown, faults, is_choice_gone } = await ask("answer", form);
  if (pending) {
    return;
  }
  // A link's own choice is kept, so that the link gives the answer of its command.
  if (isEdited && is_choice_gone) {
    edit((form) => (form.chosen = null));
    return;
  }
  markFaults(faults);
  if (shown) {
    showAnswer(shown, faults.length > 0);
  } else {
    showFault(faults.find(({ kind }) => kind !== "missing") ?? /** @type {Fault} */ (faults[0]));
  }
}

/** @param {View} view */
function showTheView(view) {
  showFields(theForm(), view);
  showThePast(theForm(), view);
  setItems("notes", view.notes);
  openScript(view.opens_pbs);
  byId("report-cut").hidden = !view.is_report_cut;
  byId("example").hidden = Object.keys(theForm().options).length > 0 || theForm().grid !== "";
  byId("command").textContent = view.command;
  byId("as-a-command").hidden = view.command === "";
}

function theAddress() {
  const encoded = location.hash.slice(1);
  try {
    return decodeURIComponent(encoded);
  } catch {
    // It has a bare %, so it was not encoded.
    return encoded.replaceAll("%20", " ");
  }
}

/** @param {string} address */
function putInTheAddress(address) {
  const hash = `#${encodeURIComponent(address)}`;
  try {
    history.replaceState(null, "", hash);
  } catch {
    // Some browsers refuse with an error, and others with none. The address itself tells.
  }
  const isRefused = theAddress() !== address;
  byId("address-refused").hidden = !isRefused;
  if (isRefused) {
    addressTimer = setTimeout(() => putInTheAddress(address), MILLISECONDS_TO_RETRY);
  }
}

makeFields(await ask("fields", ""));
listenForNewRuns();
listenForCopying();
listenToTheAnswer();
ignoreStrayClicks();
byId("go-on").addEventListener("click", () => edit(() => {}));
byId("form").addEventListener("submit", (event) => event.preventDefault());
edits.addEventListener("edit", () => catchUpWith("edit"));
addEventListener("hashchange", () => catchUpWith("address"));
catchUpWith("address");
