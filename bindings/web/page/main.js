// Keeps the fields, the answer and the page's address in step.

import { showAnswer, showFault } from "./answer.js";
import { byId, chosen } from "./dom.js";
import { ask } from "./engine.js";
import { addRun, arrange, fill, listJobs, makeFields, markFault, readForm, revealGivenFields } from "./form.js";

/** What each question starts with. */
const EXAMPLES = new Map([
  ["largest", "plan --ram 64G --dims 3 --real --arrays 12 --reserve auto"],
  ["fits", "check 1000^3 --ram 128G --real --arrays 12 --reserve auto"],
  ["job", "check 2048^3 --ram 240G --real --arrays 25 --cores 128"],
]);

const EXAMPLE_RUNS = [
  { flag: "--run", grid: "512^3", figure: "900M", ranks: "32" },
  { flag: "--run", grid: "768^3", figure: "790M", ranks: "128" },
];

/**
 * What was last in the fields of each question.
 * @type {Map<string, Form>}
 */
const forms = new Map();

/** @type {(() => Promise<void>) | undefined} */
let waiting;
let isBusy = false;

/**
 * Does some work once the engine is free. Of all that is asked meanwhile, only the last is done.
 * @param {() => Promise<void>} work
 */
async function whenFree(work) {
  waiting = work;
  while (waiting && !isBusy) {
    const next = waiting;
    waiting = undefined;
    isBusy = true;
    await next().catch((error) => showFault(error.message));
    isBusy = false;
  }
}

/** @param {Form} form */
async function answer(form) {
  forms.set(form.question, form);
  const { line, listed, outcome } = await ask("answer", JSON.stringify(form));
  listJobs(listed);
  byId("command").textContent = `fftfit ${line}`;
  if ("Ok" in outcome) {
    markFault("", "");
    showAnswer(outcome.Ok);
  } else {
    markFault(outcome.Err.field, outcome.Err.message);
    showFault(outcome.Err.message);
  }
  return line;
}

/** @param {string} line */
function putInTheAddress(line) {
  try {
    history.replaceState(null, "", `#${encodeURIComponent(line)}`);
  } catch {
    // A browser may refuse a very long address, or very many. The answer stands all the same.
  }
}

async function answerTheFields() {
  const line = await answer(readForm());
  // A link that has been followed meanwhile must stay in the address until it has been read.
  if (!waiting) {
    putInTheAddress(line);
  }
}

/** @param {string} line */
async function formOf(line) {
  const read = await ask("read", line);
  if ("Err" in read) {
    throw new Error(read.Err);
  }
  return read.Ok;
}

async function startTheQuestion() {
  const question = chosen("question");
  fill(forms.get(question) ?? (await formOf(EXAMPLES.get(question) ?? "")));
  await answerTheFields();
}

async function followTheLink() {
  let line = location.hash.slice(1);
  try {
    line = decodeURIComponent(line);
  } catch {
    // It has a bare %, so it was not encoded.
    line = line.replaceAll("%20", " ");
  }
  const example = await formOf(EXAMPLES.get("largest") ?? "");
  fill(example);
  byId("command").textContent = `fftfit ${line}`;
  const form = line.trim() ? await formOf(line) : example;
  fill(form);
  if (form !== example) {
    revealGivenFields();
  }
  await answer(form);
}

/** @param {HTMLElement} button */
async function copy(button) {
  const source = byId(button.dataset.copies ?? "");
  getSelection()?.selectAllChildren(source);
  // A page that is not served securely has no clipboard, but may still copy what is selected.
  await navigator.clipboard?.writeText(source.textContent ?? "").catch(() => document.execCommand("copy"));
  if (!navigator.clipboard) {
    document.execCommand("copy");
  }
  button.textContent = byId("copied").textContent = "Copied";
  setTimeout(() => {
    button.textContent = "Copy";
    byId("copied").textContent = "";
  }, 1500);
}

makeFields(await ask("fields", ""));
byId("questions").addEventListener("change", () => whenFree(startTheQuestion));
byId("sources").addEventListener("input", () => {
  if (chosen("source") === "runs" && byId("past-runs").childElementCount === 0) {
    EXAMPLE_RUNS.forEach(addRun);
  }
  arrange();
});
byId("form").addEventListener("input", () => whenFree(answerTheFields));
byId("form").addEventListener("submit", (event) => event.preventDefault());
addEventListener("hashchange", () => whenFree(followTheLink));
for (const button of document.querySelectorAll("button")) {
  if (button.dataset.copies) {
    button.addEventListener("click", () => copy(button));
  }
}
whenFree(followTheLink);
