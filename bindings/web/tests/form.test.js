// Nothing that is typed is lost, and nothing is assumed silently, in each browser.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";

import { BROWSERS } from "./browser.js";
import { caseFile, run, withReport } from "./command.js";
import { randomEdits } from "./random_edits.js";
import { STORED_LINKS } from "./stored_links.js";
import { userOf } from "./user.js";

const JOB = "request 2048^3 --real --arrays 25 --ram 187G --cores 64";
const SACCT = caseFile("reports/sacct-srun.txt");
const runField = (row, part) => `#past-runs .past:nth-child(${row}) [data-part=${part}]`;
const jobGrid = (id) => `[aria-label="Job ${id}"] [data-part=grid]`;

const TESTS = {
  async "typed figures stay when the question changes"(user) {
    await user.open();
    await user.type("#ram", "24G");
    assert.match((await user.sees()).headline, /Give the count of arrays/);
    await user.fill("#arrays", "6");
    await user.ask("fits");
    assert.match((await user.sees()).headline, /Give your grid/);
    await user.type("#grid", "600x500");
    await user.ask("largest");
    await user.assertAReloadChangesNothing();
    await user.ask("job");
    const { command, notes } = await user.sees();
    assert.deepEqual([command, notes], ["fftfit request 600x500 --ram 24G --arrays 6", ""]);
  },

  async "past runs start empty, and stay while other evidence is used"(user) {
    await user.open(JOB);
    await user.goBy("runs");
    assert.equal(await user.value(runField(1, "grid")), "");
    assert.match((await user.sees()).headline, /Give the grid and the memory of a past run/);
    await user.type(runField(1, "grid"), "512^3");
    assert.match((await user.sees()).headline, /Give both/);
    await user.type(runField(1, "memory"), "900M");
    await user.type(runField(1, "ranks"), "32");
    assert.match((await user.sees()).headline, /Choose whose memory/);
    await user.fill(runField(1, "whose"), "/rank");
    await user.goBy("report");
    assert.match((await user.sees()).headline, /Paste what/);
    await user.ask("largest");
    await user.reload();
    await user.goBy("runs");
    assert.match((await user.sees()).command, /^fftfit calibrate --shape NxNxN --ram 187G --real --cores 64 --run 512\^3=900M\/rank@32$/);
    await user.assertAgreesWithTheCommand();
  },

  async "a job needs its arrays, and only a link's plan or check may assume them"(user) {
    await user.open("check 2048^3 --ram 240G --cores 128");
    assert.match((await user.sees()).headline, /Give the count of arrays/);
    await user.ask("fits");
    assert.match((await user.sees()).headline, /assumes 3/);
    await user.fill("#arrays", "5");
    await user.fill("#arrays", "");
    await user.assertAReloadChangesNothing();
    const { kind, command, script } = await user.sees();
    assert.deepEqual([kind, command, script], ["missing", "", ""]);
  },

  async "cores under a check stay a check"(user) {
    await user.open(JOB);
    await user.ask("fits");
    await user.assertAReloadChangesNothing();
    assert.match((await user.sees()).command, /^fftfit check .* --cores 64$/);
    assert.match((await user.sees()).headline, /does not fit on 1 node/);
  },

  async "the whole answer follows each row of good jobs"(user) {
    for (const line of [JOB, `${JOB} --parallel-fft 2decomp`, "request 1024^3 --gpu --ram 15360M --arrays 3"]) {
      await user.open(line);
      const { jobs } = await user.sees();
      const rows = await user.count("#jobs tr");
      assert.ok(rows > 1);
      for (let row = rows; row >= 1; row--) {
        await user.click(`#jobs tr:nth-child(${row}) input`);
        const [ranks, memory] = [await user.text(`#jobs tr:nth-child(${row}) td:nth-child(2)`), await user.text(`#jobs tr:nth-child(${row}) td:nth-child(4)`)];
        const seen = await user.sees();
        assert.ok(seen.headline.includes(` ${ranks} `) && seen.headline.includes(memory), seen.headline);
        assert.equal(await user.text("#total"), `In all: ${memory}`);
        assert.equal(seen.jobs, jobs);
        assert.equal(seen.script, run(`${seen.command} --script`).stdout.trim());
      }
    }
    await user.click("#jobs tr:last-child input");
    await user.assertAReloadChangesNothing();
  },

  async "a mistyped option is named, and the rest fill the form"(user) {
    await user.open("check 512^3 --rma 64G --arrays 9 --real");
    assert.match((await user.sees()).headline, /--rma 64G/);
    assert.deepEqual([await user.value("#grid"), await user.value("#arrays")], ["512^3", "9"]);
    await user.click("#go-on");
    assert.match((await user.sees()).headline, /Give the memory/);
  },

  async "a second report brings its own jobs, and a long one says what is left out"(user) {
    await user.open(withReport("check 2048^3 --real --ram 245000M --cores 128 --job 512^3=101 --accounting -", SACCT));
    await user.assertAgreesWithTheCommand();
    await user.fill("#report", SACCT.replaceAll(/^10/gm, "20"));
    assert.match((await user.sees()).headline, /Give the grid of at least one/);
    await user.type(jobGrid(203), "1024^3");
    assert.match((await user.sees()).notes, /do not count: 101\./);
    await user.assertAgreesWithTheCommand();
    await user.assertAReloadChangesNothing();
    const rows = Array.from({ length: 250 }, (_, job) => `${job + 1}.0|solver|COMPLETED|1|4|900M`);
    await user.fill("#report", ["JobID|JobName|State|NNodes|NTasks|MaxRSS", ...rows].join("\n"));
    assert.match((await user.sees()).notes, /250 jobs, and only the last 200/);
    assert.equal(await user.count("#past-jobs .past"), 200);
  },

  async "a refusal to copy is owned up to"(user) {
    await user.open(JOB);
    await user.evaluate(() => {
      Object.defineProperty(navigator, "clipboard", { value: undefined });
      document.execCommand = () => false;
    });
    await user.click("[data-copies=sbatch]");
    assert.match(await user.text("#copied"), /refused/);
    assert.equal((await user.evaluate(() => getSelection().toString())).trim(), await user.text("#sbatch"));
  },

  async "a grid that does not fit gets a no, and one that does"(user) {
    await user.open("check 1000x1000x300 --ram 24G --arrays 6");
    const seen = await user.sees();
    assert.deepEqual([seen.kind, seen.script, await user.count("#memory .overflows")], ["no", "", 1]);
    assert.match(seen["other-grids"], /Instead\d+ x \d+ x \d+ is the largest/);
  },

  async "a job for a slow grid says so, and several grids get a table"(user) {
    await user.open(JOB.replace("2048", "2047"));
    const seen = await user.sees();
    assert.match(seen.headline, /This grid is slow/);
    assert.match(seen["other-grids"], /Fast above2048 x 2048 x 2048/);
    assert.match(seen.legend, /workspace/);
    await user.fill("#grid", "1024^3, 2048^3");
    assert.equal(await user.count("#grids tr"), 2);
    await user.assertAgreesWithTheCommand();
  },

  async "the page speaks in the form's words"(user) {
    await user.open("plan --ram 32 --arrays 3");
    assert.match(await user.text("#ram-error"), /^“Memory”.*32G/);
    await user.fill("#ram", "27000000B");
    await user.fill("#reserve-list", "none");
    assert.equal(await user.text("#answer"), "N = 750 = 2 × 3 × 5³");
    assert.match((await user.sees())["other-grids"], /^FasterN = \d+ is/);
    assert.equal(await user.count("#sizes .time"), await user.count("#sizes li"));
    await user.fill("#precision-list", "f32");
    await user.fill("#pad-2-list", " ");
    await user.type("#pad-2", "2+10");
    assert.match((await user.sees()).command, /--precision f32 --pad 1,2\+10/);
  },

  async "a channel is described axis by axis, and the largest one keeps its proportions"(user) {
    await user.open("check 256x129x192 --real --ram 64G --arrays 10");
    await user.fill("#transform-2-list", "dct1");
    await user.fill("#pad-1-list", "3/2");
    await user.fill("#pad-3-list", "3/2");
    assert.match((await user.sees()).command, /--transform fft,dct1,fft --pad 3\/2,1,3\/2/);
    assert.match((await user.sees()).headline, /fits, and is fast/);
    await user.ask("largest");
    assert.match((await user.sees()).headline, /960 × 481 × 720/);
    await user.assertAgreesWithTheCommand();
    await user.assertAReloadChangesNothing();
    await user.click("#follows");
    assert.match((await user.sees()).command, /--transform fft,dct1 --pad 3\/2,1 /);
    await user.assertAgreesWithTheCommand();
  },

  async "lists keep their words"(user) {
    await user.open(`${JOB} --reserve auto --pencil auto --transform fft,fft,dct`);
    await user.click("#gpu");
    await user.fill("#parallel-fft-list", "heffte");
    await user.fill("#grid", "512x512x256x2");
    assert.deepEqual((await user.sees()).fields.filter((field) => /^(reserve|pencil|transform-\d): /.test(field)), []);
    assert.deepEqual([await user.value("#pencil-list"), await user.value("#transform-3-list")], ["auto", "dct"]);
  },

  async "stored links open with all that their forms held"(user) {
    for (const { address, fields, shape } of STORED_LINKS) {
      await user.open(address);
      for (const [selector, text] of Object.entries(fields)) {
        assert.equal(await user.value(selector), text, address);
      }
      assert.match(await user.text("#lead"), new RegExp(shape), address);
      await user.assertAgreesWithTheCommand();
    }
  },

  async "a chosen job stays until its question changes"(user) {
    await user.open(JOB);
    await user.click("#jobs tr:last-child input");
    const { headline } = await user.sees();
    await user.ask("fits");
    assert.doesNotMatch((await user.sees()).command, /--nodes/);
    await user.reload();
    await user.evaluate(() => document.getElementById("add-run").click());
    await user.ask("job");
    assert.equal((await user.sees()).headline, headline);
    await user.fill("#arrays", "26");
    assert.doesNotMatch((await user.sees()).command, /--nodes/);
  },

  async "a task that has left the report no longer counts, and a killed job without a grid is named"(user) {
    const report = (...rows) => ["JobID|JobName|State|NNodes|NTasks|MaxRSS", ...rows].join("\n");
    const task = (id, state = "COMPLETED") => `${id}.0|solver|${state}|1|4|900M`;
    const line = "request 512^3 --ram 64G --cores 8 --job 256^3=900_1 --job 256^3=900_2 --accounting -";
    await user.open(withReport(line, report(task("900_1"), task("900_2"))));
    await user.fill("#report", report(task("900_2"), task("900_4", "OUT_OF_MEMORY")));
    const { kind, notes } = await user.sees();
    assert.equal(kind, "yes");
    assert.match(notes, /killed .* left out: 900_4\..*do not count: 900_1\./);
  },

  async "the address of a huge report holds only the jobs that count"(user) {
    const rows = Array.from({ length: 6500 }, (_, job) => `${job + 1000}.0|solver|COMPLETED|1|4|${job % 2 ? 2900 : 900}M`);
    await user.open("request 1024^3 --real --ram 240G --cores 128");
    await user.goBy("report");
    await user.fill("#report", ["JobID|JobName|State|NNodes|NTasks|MaxRSS", ...rows].join("\n"));
    await user.fill(jobGrid(7498), "256^3");
    await user.fill(jobGrid(7499), "384^3");
    const before = await user.sees();
    assert.ok(before.kind === "yes" && (await user.evaluate(() => location.href.length)) < 2000);
    await user.reload();
    assert.equal((await user.sees())["full-report"], before["full-report"]);
  },

  async "a slip is marked at its own field, and a job's row shows its reading once it is put right"(user) {
    await user.open("plan --ram 64G --arrays 3 --reserve 200G");
    assert.deepEqual([await user.text("#ram-error"), /leaves no room/.test(await user.text("#reserve-error"))], ["", true]);
    await user.fill("#arrays", "10 arrays");
    assert.match(await user.text("#arrays-error"), /write the number alone/);
    await user.open(withReport("request 512^3 --ram 64G --cores 8 --job 256^3=7", "JobID|MaxRSS\n7.0|900M"));
    assert.match(await user.text(".reading"), /under “Ranks”/);
    await user.type('[aria-label="Job 7"] [data-part=ranks]', "1x4");
    assert.match(await user.text(".reading"), /900 MiB/);
  },

  async "whether one rank gathers a field is asked beside the answer"(user) {
    await user.open("request 2048^3 --real --ram 240G --cores 128 --run 512^3=56598M/job@256 --run 1024^3=237391M/job@256");
    assert.deepEqual([await user.value(runField(1, "memory")), await user.value(runField(1, "whose"))], ["56598M", "/job"]);
    assert.match((await user.sees()).headline, /16 nodes/);
    await user.click("#summary #no-gather");
    assert.match((await user.sees()).headline, /8 nodes/);
  },

  async "the script for PBS comes first for a user of PBS"(user) {
    const first = () => user.text("#schedulers > [open]:first-child summary");
    await user.open(`${JOB} --pbs`);
    assert.match(await first(), /PBS/);
    await user.open(JOB);
    assert.match(await first(), /Slurm/);
    await user.goBy("report");
    await user.fill("#report", caseFile("reports/qstat.txt"));
    assert.match(await first(), /PBS/);
  },

  async "after each random edit, a reload and the command give the same answer"(user, browser) {
    const kinds = await randomEdits(user, Object.keys(BROWSERS).indexOf(browser) + 1, 50);
    assert.ok(kinds.yes + kinds.no >= 15 && kinds.wrong + kinds.missing > 0, JSON.stringify(kinds));
  },
};

for (const [browser, start] of Object.entries(BROWSERS)) {
  describe(browser, () => {
    let tab;
    before(async () => (tab = await start()));
    after(() => tab?.close());
    for (const [name, steps] of Object.entries(TESTS)) {
      test(name, () => steps(userOf(tab), browser));
    }
  });
}
