// What a user does on the page and sees there, in any browser. Each step waits until the page has caught up.

import assert from "node:assert/strict";

import { PAGE, linkTo } from "./browser.js";
import { run } from "./command.js";

/** Runs in the page. */
async function untilSettled() {
  do {
    await new Promise((resolve) => setTimeout(resolve, 10));
  } while (document.getElementById("main")?.getAttribute("aria-busy") !== "false");
}

/** Runs in the page. Gives a field its whole text at once, as pasting does. */
function paste([selector, text]) {
  const field = document.querySelector(selector);
  field.value = text;
  field.dispatchEvent(new Event("input", { bubbles: true }));
  field.dispatchEvent(new Event("change", { bubbles: true }));
}

/** Runs in the page. Folded sections count as shown, since unfolding one changes nothing. */
function allThatIsShown() {
  const isShown = (element) => !element.closest("[hidden]");
  // A link does not keep empty rows of past runs, and so renumbers the others.
  const emptyRuns = [...document.querySelectorAll("#past-runs .past")].filter((row) => [...row.querySelectorAll("input")].every(({ value }) => !value.trim()));
  const fields = [...document.querySelectorAll("input, select, textarea")].filter((field) => isShown(field) && !emptyRuns.some((row) => row.contains(field)));
  const stateOf = (field) => (/radio|checkbox/.test(field.type) ? field.checked : field.value.trim());
  const ids = ["headline", "axis-rows", "other-grids", "warnings", "notes", "jobs", "grids", "script", "legend", "full-report", "command"];
  const textOf = (id) => (isShown(document.getElementById(id)) ? document.getElementById(id).textContent.trim() : "");
  return {
    fields: fields.map((field) => `${field.dataset.part || field.id || field.name}: ${stateOf(field)}`),
    kind: document.getElementById("headline").className,
    ...Object.fromEntries(ids.map((id) => [id, textOf(id)])),
  };
}

/** Fails if a message has a flag, a backtick or a run as the command takes it. Quoted input and code are exempt. */
export async function assertNoCommandSyntax(tab, context) {
  const messages = await tab.evaluate(() =>
    [...document.querySelectorAll("#summary, #form .error, .reading, #other-grids")].map((part) => {
      const copy = part.cloneNode(true);
      copy.querySelectorAll("code").forEach((code) => code.remove());
      return copy.textContent;
    }),
  );
  assert.doesNotMatch(messages.join("\n").replaceAll(/"[^"@]*"/g, ""), /[@`]|\/(rank|node|job)\b|--(?!mem\b|[\w-]+=)/, context);
}

export function userOf(tab) {
  const settling = (step) => async (...words) => {
    await step(...words);
    await tab.evaluate(untilSettled);
  };
  const user = {
    /** Opens a link in a fresh page. */
    open: settling(async (line) => {
      await tab.goto("about:blank");
      await tab.goto(line ? linkTo(line) : PAGE);
    }),
    reload: settling(tab.reload),
    click: settling(tab.click),
    type: settling(tab.type),
    fill: settling((selector, text) => tab.evaluate(paste, [selector, text])),
    ask: (question) => user.click(`[name=question][value=${question}]`),
    goBy: (evidence) => user.click(`[name=evidence][value=${evidence}]`),
    sees: () => tab.evaluate(allThatIsShown),
    text: (selector) => tab.evaluate((selector) => document.querySelector(selector).textContent, selector),
    value: (selector) => tab.evaluate((selector) => document.querySelector(selector).value, selector),
    count: (selector) => tab.evaluate((selector) => document.querySelectorAll(selector).length, selector),
    /** The ids of the fields that are marked as wrong. */
    marked: () => tab.evaluate(() => [...document.querySelectorAll("[aria-invalid=true]")].map(({ id }) => id)),
    /** The URL's fragment, as it would be sent to someone. */
    link: () => tab.evaluate(() => location.hash.slice(1)),
    evaluate: tab.evaluate,

    /** The page's report must be what its own command prints, and an error must be one there too. */
    async assertAgreesWithTheCommand() {
      const seen = await user.sees();
      const { status, stdout, stderr } = run(seen.command);
      assert.equal(seen.kind === "partial" ? "" : seen["full-report"], stdout.trim(), seen.command);
      assert.equal(status, { yes: 0, no: 1, partial: 2, wrong: seen.command ? 2 : 0, missing: 0 }[seen.kind], `${seen.command}\n${stderr}`);
    },

    async assertAReloadChangesNothing() {
      const before = await user.sees();
      await user.reload();
      assert.deepEqual(await user.sees(), before);
    },
  };
  return user;
}
