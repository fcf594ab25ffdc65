// Keeps the fields, the answer, the command and the address in step with the form.

import { putFirst, showAnswer, showFault } from "./answer.js";
import { listenForCopying } from "./copying.js";
import { byId, ignoreStrayClicks, setItems } from "./dom.js";
import { ask } from "./engine.js";
import { makeFields, markFault, showFields } from "./form.js";
import { listenForNewRuns, showThePast } from "./past.js";
import { edit, edits, startFrom, theForm } from "./state.js";

/** Browsers refuse an address if there have been very many lately, so it is then tried again after this long. */
const MILLISECONDS_TO_RETRY = 2000;

/**
 * What has happened that the page does not show yet. A new address outdates any edit before it.
 * @type {"address" | "edit" | null}
 */
let news = null;
let isWorking = false;
let addressTimer = 0;
let jobQuestion = "";

/** @param {"address" | "edit"} event */
async function catchUpWith(event) {
  news = news === "address" ? news : event;
  clearTimeout(addressTimer);
  if (isWorking) {
    return;
  }
  isWorking = true;
  byId("main").setAttribute("aria-busy", "true");
  while (news) {
    await showTheNews().catch((error) => showFault({ kind: "wrong", field: "", message: error.message }));
  }
  isWorking = false;
  byId("main").setAttribute("aria-busy", "false");
  byId("main").hidden = false;
  byId("loading").hidden = true;
}

/** Each step waits for the crate, and is dropped if there has been other news meanwhile. */
async function showTheNews() {
  const isEdited = news === "edit";
  news = null;
  if (!isEdited) {
    startFrom(await ask("read", theAddress()));
  }
  const form = JSON.stringify(theForm());
  const view = await ask("view", form);
  if (news) {
    return;
  }
  // A chosen job was one among the jobs for the question as it was.
  const isChoiceOutdated = isEdited && theForm().chosen && view.job_question !== jobQuestion;
  jobQuestion = view.job_question;
  if (isChoiceOutdated) {
    edit((form) => (form.chosen = null));
    return;
  }
  showTheView(view);
  if (isEdited) {
    putInTheAddress(view.address);
  }
  const outcome = await ask("answer", form);
  if (news) {
    return;
  }
  markFault("Err" in outcome ? outcome.Err : null);
  if ("Ok" in outcome) {
    showAnswer(outcome.Ok, theForm().chosen);
  } else {
    showFault(outcome.Err);
  }
}

/** @param {View} view */
function showTheView(view) {
  showFields(theForm(), view);
  showThePast(theForm(), view);
  setItems("notes", view.notes);
  putFirst(view.puts_pbs_first ? "for-pbs" : "for-slurm");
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
ignoreStrayClicks();
byId("go-on").addEventListener("click", () => edit(() => {}));
byId("form").addEventListener("submit", (event) => event.preventDefault());
edits.addEventListener("edit", () => catchUpWith("edit"));
addEventListener("hashchange", () => catchUpWith("address"));
catchUpWith("address");
