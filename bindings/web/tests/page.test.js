// The page in a real browser, beside the command that FFTFIT names.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";

import axe from "axe-core";

import { PAGE, ROOT, launch, linkTo } from "./browser.js";

const FFTFIT = process.env.FFTFIT ?? fileURLToPath(new URL("target/debug/fftfit", ROOT));
const CASES = new URL("tests/cli/", ROOT);
const caseFile = (name) => readFileSync(new URL(name, CASES), "utf8");

const browser = await launch();
after(() => browser.close());

/** What a shell prints for a command line. */
function run(line) {
  const env = { PATH: `${dirname(FFTFIT)}:/usr/bin:/bin` };
  return spawnSync("bash", ["--norc", "-c", line], { cwd: CASES, env, encoding: "utf8" });
}

/** Opens an address. The test fails if the page asks for anything else, or throws. */
async function open(t, address = PAGE, options = {}) {
  const page = await browser.newPage(options);
  const faults = [];
  page.on("request", (request) => request.url().startsWith(PAGE) || faults.push(request.url()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(dialog.message()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(address);
  await shows(page, "#answer", /./);
  return page;
}

const shows = (page, selector, hasText) => page.locator(selector).filter({ hasText }).waitFor();

/** The page's report must be what its own command prints. */
async function assertAgreesWithItsCommand(page) {
  const { stdout } = run(await page.textContent("#command"));
  assert.equal(await page.textContent("#full-report"), stdout.trimEnd());
  assert.equal(await page.textContent("#answer"), stdout.split("\n")[0]);
}

test("the largest grid follows the typing", async (t) => {
  const page = await open(t);
  await shows(page, "#lead", "882 × 882 × 882");
  assert.equal(await page.locator("input[type=text]:visible").count(), 3);
  await page.getByLabel("Memory", { exact: true }).fill("256G");
  await shows(page, "#answer", "N = 1408");
  await assertAgreesWithItsCommand(page);
  const sizes = await page.locator("#sizes li").allTextContents();
  assert.deepEqual(sizes.map((size) => size.endsWith("fits")), [true, true, true, true, false, false, false]);
});

test("a grid is judged, and an error stands beside its field", async (t) => {
  const page = await open(t);
  await page.getByLabel("Does my grid fit?").check();
  await shows(page, "#answer", "This grid fits, and is fast.");
  await page.getByLabel("Your grid").fill("1009^3");
  await shows(page, "#answer", "but is slow");
  await assertAgreesWithItsCommand(page);
  await page.getByLabel("Memory", { exact: true }).fill("64 bananas");
  await shows(page, "#ram-error", "not a unit");
  assert.ok(await page.locator("#pictures").isHidden());
  await page.getByLabel("Memory", { exact: true }).fill("");
  await shows(page, "#ram-error", "fftfit memory");
});

test("a job is found by the keyboard alone, and its options are copied", async (t) => {
  const page = await open(t, PAGE, { permissions: ["clipboard-read", "clipboard-write"] });
  for (const key of ["Tab", "ArrowLeft"]) {
    await page.keyboard.press(key);
  }
  await shows(page, "#answer", "Ask for 8 nodes");
  await page.keyboard.press("Tab");
  await page.keyboard.type("1024^3");
  await shows(page, "#answer", "Ask for 1 node");
  await assertAgreesWithItsCommand(page);
  await page.getByLabel("Copy the options for sbatch").press("Enter");
  await shows(page, "#copied", "Copied");
  const command = await page.textContent("#command");
  assert.equal(await page.evaluate(() => navigator.clipboard.readText()), run(`${command} --sbatch`).stdout.trim());
  assert.equal(await page.textContent("#pbs"), run(`${command} --pbs`).stdout.trim());
  await page.getByLabel("2 nodes, 256 ranks").check();
  await shows(page, "#sbatch", "--nodes=2 ");
});

test("rows of past runs take the place of the arrays", async (t) => {
  const page = await open(t);
  await page.getByLabel("Past runs").check();
  await shows(page, "#command", "calibrate");
  await page.getByRole("button", { name: "Add a run" }).click();
  for (const part of ["512^3", "320M", "128"]) {
    await page.keyboard.type(part);
    await page.keyboard.press("Tab");
  }
  await shows(page, "#command", "--run 512^3=320M@128");
  await assertAgreesWithItsCommand(page);
  await page.getByRole("button", { name: "Remove" }).first().click();
  await page.locator("#command").filter({ hasNotText: "900M" }).waitFor();
});

test("a pasted report lists its jobs, and its link gives the same answer", async (t) => {
  const page = await open(t, linkTo("check 2048^3 --real --ram 245000M --cores 128"));
  await page.getByLabel("A pasted report").check();
  await page.locator("#report").fill(caseFile("reports/sacct-srun.txt"));
  await shows(page, "#past-jobs", "Job 104: OUT_OF_MEMORY");
  for (const [job, grid] of [[101, "512^3"], [102, "512^3"], [103, "1024^3"]]) {
    await page.getByLabel(`Grid of job ${job}`).fill(grid);
  }
  await shows(page, "#command", "1024^3=103");
  await shows(page, "#answer", "Ask for 8 nodes, with 1024 ranks");
  await assertAgreesWithItsCommand(page);
  const linked = await open(t, page.url());
  assert.equal(await linked.textContent("#full-report"), await page.textContent("#full-report"));
  assert.equal(await linked.getByLabel("Grid of job 103").inputValue(), "1024^3");
});

test("a link fills the form, and says what needs a machine", async (t) => {
  const page = await open(t, `${PAGE}#plan%20--ram%2010TB`);
  await shows(page, "#answer", "N = 476280");
  assert.equal(await page.inputValue("#ram"), "10TB");
  for (const line of ["verify --ram 1G", "calibrate -- ./solver {N}", "memory"]) {
    await page.goto(linkTo(line));
    await shows(page, "#answer", `run \`fftfit ${line}\``);
  }
});

test("markup stays text, in every field and in a link", async (t) => {
  const markup = `"'><img src=x onerror=alert(1)><b id=injected>$(echo)`;
  const page = await open(t, linkTo("check 64^3 --ram 1G --cores 4 --run 32^3=20M --job 32^3=7 --buffers 1"));
  const fields = await page.locator("input[type=text]:visible, textarea:visible").all();
  assert.ok(fields.length > 25);
  for (const field of fields) {
    const before = await field.inputValue();
    await field.fill(markup);
    await shows(page, "#command", "onerror=alert");
    assert.equal(await page.locator("img, #injected").count(), 0);
    await field.fill(before);
    await page.locator("#command").filter({ hasNotText: "onerror" }).waitFor();
  }
  for (const line of [markup, `plan --${markup}`, `check '<b id=injected>' --ram 1G`, "plan %E0"]) {
    const linked = await open(t, linkTo(line));
    assert.equal(await linked.locator("img, #injected").count(), 0);
  }
});

test("absurd input gets an error, and the next question an answer", async (t) => {
  const primes = "2,3,5,7,11,13,17,19,23,29,31,37,41,43,47,53,59,61,67,71";
  const page = await open(t, linkTo(`plan --ram 15E --dims 1 --arrays 0.1 --primes ${primes}`));
  await shows(page, "#answer", /too much work|too long/);
  await page.goto(linkTo("check 4294967297^3 --ram 1E --cores 4294967295 --pencil auto"));
  await shows(page, "#answer", /overflows|too long/);
  await page.goto(linkTo("plan --ram 10TB"));
  await shows(page, "#answer", "N = 476280");
});

test("each question is accessible and fits a phone, in light and in dark", async (t) => {
  const report = `<<'END_OF_REPORT'\n${caseFile("reports/qstat.txt")}\nEND_OF_REPORT`;
  const lines = [
    "plan --ram 64G --dims 3",
    "check 1009^3 --ram lots",
    "check 2048^3 --ram 240G --cores 128 --pencil auto --run 512=900M@32",
    `check 2048^3 --ram 240G --cores 128 --job 512^3=101 --accounting - ${report}`,
  ];
  for (const colorScheme of ["light", "dark"]) {
    for (const line of lines) {
      const page = await open(t, linkTo(line), { colorScheme, viewport: { width: 390, height: 844 } });
      await page.evaluate(() => document.querySelectorAll("details").forEach((details) => (details.open = true)));
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate(() => window.axe.run());
      assert.deepEqual(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), []);
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= 390), line);
    }
  }
});

test("every case that needs no machine has the command's own answer", async (t) => {
  const page = await open(t);
  const rows = ["grids", "figures", "jobs", "past-jobs"].flatMap((name) => caseFile(`${name}.tsv`).trim().split("\n").slice(1));
  const lines = rows.map((row) => row.split("\t")[0]).filter((line) => /^(plan|check|calibrate) .*--ram/.test(line));
  assert.ok(lines.length > 100);
  for (const line of new Set(lines)) {
    const file = line.match(/--accounting (\S+)/)?.[1];
    await page.evaluate(() => document.getElementById("answer").replaceChildren());
    await page.goto(linkTo(file ? `${line} <<'END_OF_REPORT'\n${caseFile(file)}\nEND_OF_REPORT` : line));
    await shows(page, "#answer", /./);
    const { status, stdout, stderr } = run(`fftfit ${line}`);
    if (status === 2) {
      assert.equal(`error: ${await page.textContent("#answer")}\n`, stderr, line);
      continue;
    }
    assert.equal(await page.textContent("#full-report"), stdout.trimEnd(), line);
    const warnings = (await page.locator("#warnings li").allTextContents()).filter((text) => !text.startsWith("no job"));
    assert.equal(warnings.map((text) => `warning: ${text}\n`).join(""), stderr, line);
  }
});
