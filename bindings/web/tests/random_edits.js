// Makes seeded random edits of the form, and checks the page after each.

import { caseFile } from "./command.js";

/** Some texts for each field, by its id or its part. The last of each is empty, wrong or odd. */
const TEXTS = {
  grid: ["512^3", "1000x1000x300", "1021 x 1021 x 64", "768^3", "1024^3 2048^3", "it's big"],
  ram: ["64G", "245000M", "1.5T", " 8 GiB ", "24G", "32"],
  arrays: ["6", "25", "2.5", "12", ""],
  cores: ["128", "48", "", ""],
  nodes: ["", "", "4"],
  threads: ["2", ""],
  memory: ["900M", "3.4G", ""],
  ranks: ["", "32", ""],
  report: [caseFile("reports/sacct-srun.txt"), caseFile("reports/qstat.txt"), "nothing \"$(useful)\"\n# form: {}"],
};

/** Runs in the page. Marks the control that `share` picks among those that are shown, and describes it. */
function pickControl([share, names]) {
  document.querySelector("[data-picked]")?.removeAttribute("data-picked");
  const nameOf = (control) => control.dataset.part ?? control.id;
  const shown = [...document.querySelectorAll("main :is(input, select, textarea), #add-run, .past button")].filter((control) => !control.closest("[hidden]"));
  const hasTexts = (control) => names.includes(nameOf(control));
  const controls = shown.filter((control) => hasTexts(control) || (!/text/.test(control.type) && !control.closest("#more")));
  const control = controls[Math.floor(share * controls.length)];
  control.dataset.picked = "yes";
  control.closest("details")?.toggleAttribute("open", true);
  return { name: nameOf(control), options: [...(control.options ?? [])].filter((option) => !option.hidden).map((option) => option.value), hasTexts: hasTexts(control) };
}

const MOST_EDITS_WITH_NO_ANSWER = 4;

async function startAfresh(user) {
  await user.open("request 1024^3 --real --ram 64G --cores 48 --dims 3 --run 512^3=900M@32");
  await user.goBy("arrays");
  await user.fill("#arrays", "12");
}

/** Gives how many of the `count` edits led to each kind of answer. */
export async function randomEdits(user, seed, count) {
  let state = seed * 1234567;
  // This is the generator of Park and Miller.
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const oneOf = (choices) => choices[Math.floor(random() * choices.length)];
  const kinds = { yes: 0, no: 0, partial: 0, wrong: 0, missing: 0 };
  let editsWithNoAnswer = 0;
  await startAfresh(user);
  for (let edit = 0; edit < count; edit++) {
    const { name, options, hasTexts } = await user.evaluate(pickControl, [random(), Object.keys(TEXTS)]);
    if (hasTexts || options.length > 0) {
      await user.fill("[data-picked]", oneOf(hasTexts ? TEXTS[name] : options));
    } else {
      await user.click("[data-picked]");
    }
    await user.assertAReloadChangesNothing();
    await user.assertAgreesWithTheCommand();
    const { kind } = await user.sees();
    kinds[kind]++;
    // Most edits would otherwise be made to a form that has long had no answer.
    editsWithNoAnswer = ["yes", "no"].includes(kind) ? 0 : editsWithNoAnswer + 1;
    if (editsWithNoAnswer === MOST_EDITS_WITH_NO_ANSWER) {
      editsWithNoAnswer = 0;
      await startAfresh(user);
    }
  }
  return kinds;
}
