// Nothing that is typed is lost, and nothing is assumed silently, in each browser.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";

import { BROWSERS } from "./browser.js";
import { caseFile, run, withReport } from "./command.js";
import { randomEdits } from "./random_edits.js";
import { STORED_LINKS } from "./stored_links.js";
import { assertNoCommandSyntax, userOf } from "./user.js";

const JOB = "request 2048^3 --real --arrays 25 --ram 187G --cores 64";
const SACCT = caseFile("reports/sacct-srun.txt");
const runField = (row, part) => `#past-runs .past:nth-child(${row}) [data-part=${part}]`;
const jobGrid = (id) => `#job-${id}-grid`;
const sacct = (...rows) => ["JobID|JobName|State|NNodes|NTasks|MaxRSS", ...rows].join("\n");

/** The lengths of the last grid that a text names. */
const lastGridIn = (text) => text.match(/\d+( × \d+)+/g).at(-1).split(" × ").map(Number);

const TESTS = {
  async "typed figures stay when the question changes"(user) {
    await user.open();
    await user.type("#ram", "24G");
    assert.match((await user.sees()).headline, /Give the number of arrays/);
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
    await user.goBy("past");
    assert.equal(await user.value(runField(1, "grid")), "");
    assert.match((await user.sees()).headline, /Give the grid and the memory of a past run/);
    await user.type(runField(1, "grid"), "512^3");
    assert.match((await user.sees()).headline, /Give both/);
    await user.type(runField(1, "memory"), "900M");
    await user.type(runField(1, "ranks"), "32");
    assert.match((await user.sees()).headline, /per rank, per node/);
    await user.fill(runField(1, "scope"), "/rank");
    await user.goBy("arrays");
    assert.doesNotMatch((await user.sees()).command, /--run/);
    await user.ask("largest");
    await user.reload();
    await user.goBy("past");
    assert.match((await user.sees()).command, /^fftfit calibrate --ram 187G --dims 3 --real --cores 64 --run 512\^3=900M\/rank@32$/);
    await user.assertAgreesWithTheCommand();
  },

  async "a job needs its arrays, and only a link's plan or check may assume them"(user) {
    await user.open("check 2048^3 --ram 240G --cores 128");
    assert.match((await user.sees()).headline, /Give the number of arrays/);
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
    assert.equal((await user.sees()).kind, "no");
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
        assert.equal(await user.text("#total"), `Total: ${memory}`);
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
    await user.fill("#report", sacct(...rows));
    assert.match((await user.sees()).notes, /250 jobs, and the page lists the last 200/);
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
    const offered = lastGridIn(seen.headline);
    assert.deepEqual(offered, JSON.parse(run(`${seen.command} --json`).stdout).largest_fitting);
    assert.ok(!seen["other-grids"].includes(offered.join(" x ")), seen["other-grids"]);
  },

  async "a check names the largest grid in its proportions, also if it fits"(user) {
    for (const [lengths, options] of [[[945, 945, 280], "--ram 24G --arrays 6"], [[2048, 2048, 3], "--ram 4G --arrays 12"]]) {
      await user.open(`check ${lengths.join("x")} ${options}`);
      const { kind, command } = await user.sees();
      const largest = lastGridIn(await user.text("#answer"));
      assert.deepEqual(largest, JSON.parse(run(`${command} --json`).stdout).largest_fitting);
      assert.ok(kind === "yes" && largest.every((length, axis) => length >= lengths[axis]), `${largest}`);
    }
  },

  async "the checkbox for a faster size plans that size"(user) {
    await user.open("plan --ram 27000000B --arrays 3 --reserve none");
    await assertNoCommandSyntax(user);
    await user.click("#faster");
    assert.match((await user.sees())["other-grids"], /750/);
    const { n } = JSON.parse(run("fftfit plan --ram 27000000B --arrays 3 --reserve none --faster --json").stdout);
    assert.ok(n < 750);
    assert.match(await user.text("#lead"), new RegExp(`^${n} × ${n} .* fastest`));
    await user.assertAgreesWithTheCommand();
    await user.fill("#backend-list", "kissfft");
    assert.doesNotMatch(await user.text("#lead"), /fastest/);
    await user.ask("fits");
    await user.fill("#grid", "500x500");
    await user.assertAgreesWithTheCommand();
  },

  async "a new axis follows the others, and the pinned answer names the padded grid"(user) {
    await user.open("plan --ram 80G --arrays 6");
    await user.fill("#pad-1-list", "3/2");
    await user.fill("#pad-2-list", "3/2");
    await user.fill("#dims-list", "3");
    assert.equal(await user.value("#pad-3-list"), "3/2");
    const [side] = lastGridIn(await user.text("#lead"));
    assert.deepEqual(lastGridIn(await user.text("#answer p")), Array(3).fill(1.5 * side));
    await user.ask("job");
    await user.fill("#grid", "512x256x128");
    assert.deepEqual(lastGridIn(await user.text("#answer p")), [768, 384, 192]);
  },

  async "a typed padding may have a decimal comma, and a wrong one is marked in its row"(user) {
    await user.open("check 512x512 --ram 8G --arrays 3");
    await user.fill("#pad-2-list", " ");
    await user.type("#pad-2", "1,5");
    assert.deepEqual(lastGridIn(await user.text("#answer p")), [512, 768]);
    for (const wrong of ["half", "1/2", "3 2"]) {
      await user.fill("#pad-2", wrong);
      assert.deepEqual([await user.marked(), await user.text("#axis-1-error")], [["pad-2"], ""]);
      assert.match(await user.text("#axis-2-error"), /^“Padding” cannot be/);
      await user.assertAReloadChangesNothing();
    }
  },

  async "the headline names the grid that was read"(user) {
    await user.open(JOB);
    await user.fill("#grid", "1024 2048 4096");
    for (const question of ["job", "fits"]) {
      await user.ask(question);
      assert.deepEqual(lastGridIn(await user.text("#lead")), [1024, 2048, 4096]);
    }
  },

  async "a run that finished in less than the peaks allow is the one that is left out"(user) {
    await user.open("calibrate --ram 80G --run 256^3=3.4G --run 320^3=6.4G --ran 384^3=4G");
    const { warnings } = await user.sees();
    assert.match(warnings, /finished/);
    assert.doesNotMatch(warnings, /Past runs/);
    await assertNoCommandSyntax(user);
  },

  async "a question about one grid names it, and the table keeps the other rows"(user) {
    await user.open("request 1024^3 1024x1024x512 2048^3 --real --ram 240G --cores 128 --run 512=900M/rank@32");
    const firstCells = () => user.evaluate(() => [...document.querySelectorAll("#grids td:first-child")].map((cell) => cell.textContent));
    assert.deepEqual(await firstCells(), ["1024^3", "2048^3"]);
    assert.match((await user.sees()).headline, /2 of the 3 grids.*1024x1024x512 has no answer/s);
    await user.assertAgreesWithTheCommand();
    await user.fill("#grid", "10z4^3 2048^3");
    assert.deepEqual([await firstCells(), await user.marked()], [["2048^3"], ["grid"]]);
    await user.fill("#grid", "1024x1024x512 2048x512x512");
    assert.match(await user.text("#shape-error"), /^1024x1024x512 has no answer.*^2048x512x512 has no answer/ms);
  },

  async "every wrong field is marked at once, even while others are empty"(user) {
    await user.open();
    await user.ask("job");
    for (const [field, text] of Object.entries({ "#grid": "big", "#arrays": "0", "#cores": "many", "#threads": "0", "#primes": "2,4" })) {
      await user.fill(field, text);
    }
    assert.deepEqual(await user.marked(), ["grid", "arrays", "cores", "threads", "primes"]);
    for (const [field, text] of Object.entries({ "#grid": "512", "#arrays": "6", "#cores": "128", "#threads": "4", "#primes": "2,3", "#nodes": "2", "#ranks": "64", "#ranks-per-node": "32", "#root-bytes-per-point": "8" })) {
      await user.fill(field, text);
    }
    assert.deepEqual([await user.marked(), (await user.sees()).kind], [[], "missing"]);
  },

  async "errors in past runs and jobs name their fields, and not the command's syntax"(user) {
    await user.open(withReport("request 2048^3 --cores 128 --run 512^3=610/rank@64 --run wide=1G/rank@x --run 256^3=9G/node@64 --job 512^3=101@abc", SACCT));
    assert.deepEqual(await user.marked(), ["run-1-memory", "run-2-grid", "run-2-ranks", "run-3-ranks", "job-101-ranks"]);
    await assertNoCommandSyntax(user);
    await user.open("request 2048^3 --ram 240G --cores 128 --run 512^3=610/rank@64");
    assert.equal((await user.sees()).kind, "wrong");
    await assertNoCommandSyntax(user);
    await user.open("plan --arrays 3");
    assert.equal(await user.text("#answer code"), "fftfit memory");
  },

  async "the advice for a killed job with no memory limit works as written"(user) {
    await user.open(withReport("request 2048^3 --real --ram 240G --cores 128 --job 512^3=101 --job 1024^3=104", SACCT));
    assert.match((await user.sees()).headline, /job 104.*clear the job's grid and add it as a past run: choose “was killed at this limit” and “per node”, with “Ranks”/i);
    await assertNoCommandSyntax(user);
    await user.fill(jobGrid(104), "");
    const choose = async (part, words) => {
      const select = runField(1, part);
      await user.fill(select, await user.evaluate(([select, words]) => [...document.querySelector(select).options].find(({ text }) => text === words).value, [select, words]));
    };
    await user.fill(runField(1, "grid"), "1024^3");
    await user.fill(runField(1, "memory"), "80G");
    await user.fill(runField(1, "ranks"), "2x128");
    await choose("flag", "was killed at this limit");
    await choose("scope", "per node");
    const { kind, command } = await user.sees();
    assert.ok(kind === "yes" && command.includes("--killed 1024^3=80G/node@2x128 --job 512^3=101"), command);
  },

  async "a link stays short"(user) {
    await user.open("check 256x129x192 --ram 64G --real --arrays 10");
    await user.fill("#pad-1-list", "3/2");
    assert.equal(decodeURIComponent(await user.link()), "check 256x129x192 --ram 64G --real --pad 3/2,1,1 --arrays 10");
    await user.ask("largest");
    assert.ok((await user.link()).length < 250, await user.link());
    await user.open("calibrate --ram 80G --run 256^3=3.4G");
    await user.click("#add-run");
    assert.equal(decodeURIComponent(await user.link()), "calibrate --ram 80G --run 256^3=3.4G");
  },

  async "a link drops a report that the form hides"(user) {
    await user.open(withReport("request 2048^3 --real --ram 240G --cores 128 --job 512^3=101", SACCT));
    const before = await user.sees();
    await user.goBy("arrays");
    assert.doesNotMatch(await user.link(), /solver|101/);
    await user.goBy("past");
    assert.deepEqual(await user.sees(), before);
  },

  async "the dimensions and the shape stay when the question changes"(user) {
    await user.open("check 512^3 --ram 64G --arrays 6");
    await user.ask("largest");
    assert.equal(lastGridIn(await user.text("#lead")).length, 3);
    await user.assertAReloadChangesNothing();
    await user.fill("#shape", "NxNx64");
    const { headline } = await user.sees();
    await user.ask("fits");
    await user.fill("#grid", "1024x1024x64");
    await user.ask("largest");
    assert.deepEqual([(await user.sees()).headline, lastGridIn(await user.text("#lead"))[2]], [headline, 64]);
  },

  async "an axis that is deleted and typed again has its settings back"(user) {
    await user.open("check 256x129x192 --ram 64G --arrays 6 --pad 3/2 --transform fft,fft,dct");
    await user.fill("#grid", "256x129");
    await user.fill("#pad-2-list", "1");
    await user.fill("#transform-2-list", "dct1");
    await user.reload();
    await user.fill("#grid", "");
    await user.type("#grid", "256x129x192");
    assert.match((await user.sees()).command, /--transform fft,dct1,dct --pad 3\/2,1,3\/2 /);
  },

  async "a job for a slow grid says so, and several grids get a table"(user) {
    await user.open(JOB.replace("2048", "2047"));
    const seen = await user.sees();
    assert.match(seen.headline, /This grid is slow/);
    assert.match(seen["other-grids"], /2048 x 2048 x 2048/);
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
    assert.match((await user.sees())["other-grids"], /N = \d+/);
    assert.equal(await user.count("#sizes .time"), await user.count("#sizes li"));
    await user.fill("#precision-list", "f32");
    await user.fill("#pad-2-list", " ");
    await user.type("#pad-2", "2+10");
    assert.match((await user.sees()).command, /--precision f32 --pad 1,2\+10/);
  },

  async "a channel is described axis by axis"(user) {
    await user.open("check 256x129x192 --real --ram 64G --arrays 10");
    await user.fill("#transform-2-list", "dct1");
    await user.fill("#pad-1-list", "3/2");
    await user.fill("#pad-3-list", "3/2");
    assert.match((await user.sees()).command, /--transform fft,dct1,fft --pad 3\/2,1,3\/2/);
    assert.equal((await user.sees()).kind, "yes");
    await user.ask("largest");
    assert.match((await user.sees()).command, /--dims 3 .*--transform fft,dct1,fft --pad 3\/2,1,3\/2/);
    await user.assertAgreesWithTheCommand();
    await user.assertAReloadChangesNothing();
  },

  async "a question about the transforms can be answered with FFTs"(user) {
    await user.open("plan --shape NxN+1 --ram 64G --arrays 3");
    assert.deepEqual([(await user.sees()).kind, await user.value("#transform-2-list")], ["wrong", ""]);
    await user.fill("#transform-2-list", "fft");
    assert.deepEqual([(await user.sees()).kind, await user.value("#transform-1-list")], ["yes", "fft"]);
    await user.assertAgreesWithTheCommand();
    await user.assertAReloadChangesNothing();
  },

  async "lists keep their words"(user) {
    await user.open(`${JOB} --reserve auto --pencil auto --transform fft,fft,dct`);
    await user.click("#gpu");
    await user.fill("#parallel-fft-list", "heffte");
    await user.fill("#grid", "512x512x256x2");
    assert.deepEqual((await user.sees()).fields.filter((field) => /^(reserve|pencil|transform-\d): /.test(field)), []);
    assert.deepEqual([await user.value("#pencil-list"), await user.value("#transform-3-list")], ["auto", "dct"]);
  },

  async "stored links open with their fields and their question"(user) {
    for (const { address, fields, command = address.split("\n# form: ")[0] } of STORED_LINKS) {
      await user.open(address);
      for (const [selector, text] of Object.entries(fields)) {
        assert.equal(await user.value(selector), text, address);
      }
      const seen = await user.sees();
      assert.deepEqual([seen.command, seen.kind], [`fftfit ${command}`, "yes"]);
      await user.assertAgreesWithTheCommand();
    }
  },

  async "a chosen job stays while its row does"(user) {
    await user.open(JOB);
    await user.click("#jobs tr:last-child td:last-child");
    assert.match((await user.sees()).command, /--nodes/);
    const { headline } = await user.sees();
    await user.ask("fits");
    assert.doesNotMatch((await user.sees()).command, /--nodes/);
    await user.reload();
    await user.evaluate(() => document.getElementById("add-run").click());
    await user.ask("job");
    assert.equal((await user.sees()).headline, headline);
    const [directive] = (await user.sees()).script.match(/--nodes=\d+\n/);
    await user.click("#more summary");
    for (const step of [() => user.type("#partition", "big"), () => user.click("#no-mem"), () => user.fill("#arrays", "26")]) {
      await step();
      assert.ok((await user.sees()).script.includes(directive));
      assert.equal(await user.count("#jobs tr:last-child :checked"), 1);
    }
    await user.fill("#grid", "256^3");
    assert.doesNotMatch((await user.sees()).command, /--nodes/);
  },

  async "a task that has left the report no longer counts, and a killed job without a grid is named"(user) {
    const task = (id, state = "COMPLETED") => `${id}.0|solver|${state}|1|4|900M`;
    const line = "request 512^3 --ram 64G --cores 8 --job 256^3=900_1 --job 256^3=900_2 --accounting -";
    await user.open(withReport(line, sacct(task("900_1"), task("900_2"))));
    await user.fill("#report", sacct(task("900_2"), task("900_4", "OUT_OF_MEMORY")));
    const { kind, notes } = await user.sees();
    assert.equal(kind, "yes");
    assert.match(notes, /out of memory .*: 900_4\..*do not count: 900_1\./);
  },

  async "the link of a huge report keeps the jobs that count and the killed ones, and says so first"(user) {
    const rows = Array.from({ length: 6500 }, (_, job) => `${job + 1000}.0|solver|${[5, 6400].includes(job) ? "OUT_OF_MEMORY" : "COMPLETED"}|1|4|${job % 2 ? 2900 : 900}M`);
    await user.open("request 1024^3 --real --ram 240G --cores 128");
    await user.goBy("past");
    await user.fill("#report", sacct(...rows));
    await user.fill(jobGrid(7498), "256^3");
    await user.fill(jobGrid(7499), "384^3");
    const before = await user.sees();
    assert.ok(before.kind === "yes" && (await user.evaluate(() => location.href.length)) < 2000);
    assert.match(before.notes, /a link or a reload keeps only/);
    assert.equal(await user.count("#report-cut:not([hidden])"), 1);
    await user.reload();
    assert.equal((await user.sees())["full-report"], before["full-report"]);
    assert.match((await user.sees()).notes, /out of memory .*: 1005, 7400\.$/);
    assert.equal(await user.count("#past-jobs .past"), 4);
  },

  async "an error is marked at its own field, and a job's row shows its reading once it is put right"(user) {
    await user.open("plan --ram 64G --arrays 3 --reserve 200G");
    assert.deepEqual([await user.text("#ram-error"), /leaves no room/.test(await user.text("#reserve-error"))], ["", true]);
    await user.fill("#arrays", "10 arrays");
    assert.match(await user.text("#arrays-error"), /^“Arrays” .*"10 arrays"/);
    await user.open(withReport("request 512^3 --ram 64G --cores 8 --job 256^3=7", "JobID|MaxRSS\n7.0|900M"));
    assert.match(await user.text(".reading"), /“Ranks” 2x64/);
    await user.type("#job-7-ranks", "1x4");
    assert.match(await user.text(".reading"), /900 MiB/);
  },

  async "whether one rank gathers a field is asked beside the answer"(user) {
    await user.open("request 2048^3 --real --ram 240G --cores 128 --run 512^3=56598M/job@256 --run 1024^3=237391M/job@256");
    assert.deepEqual([await user.value(runField(1, "memory")), await user.value(runField(1, "scope"))], ["56598M", "/job"]);
    assert.match((await user.sees()).headline, /16 nodes/);
    await user.click("#summary #no-gather");
    assert.match((await user.sees()).headline, /8 nodes/);
  },

  async "a chosen job stays when the box about gathering is ticked"(user) {
    await user.open("request 2048^3 --real --ram 240G --cores 128 --pencil auto --run 512^3=56598M/job@256 --run 1024^3=237391M/job@256");
    await user.click("#jobs tr:nth-child(2) td:last-child");
    const chosen = (await user.sees()).command.match(/--nodes \d+ --ranks \d+/)[0];
    await user.click("#summary #no-gather");
    assert.ok((await user.sees()).command.includes(chosen));
    await user.assertAgreesWithTheCommand();
  },

  async "a link or a report of qstat opens the PBS script"(user) {
    const opened = () => user.text("#schedulers > [open] summary");
    await user.open(`${JOB} --pbs`);
    assert.match(await opened(), /PBS/);
    await user.open(JOB);
    assert.match(await opened(), /Slurm/);
    await user.click("#for-pbs summary");
    await user.reload();
    assert.deepEqual([await opened(), await user.count("#schedulers > [open]")], ["PBS script", 1]);
    assert.match(await user.link(), /--pbs$/);
    await user.click("#for-slurm summary");
    await user.reload();
    assert.match(await opened(), /Slurm/);
    await user.goBy("past");
    await user.fill("#report", caseFile("reports/qstat.txt"));
    assert.match(await opened(), /PBS/);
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
