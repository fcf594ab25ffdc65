// What only Chromium's driver can test: the keyboard, the clipboard, a phone's screen, and every case of the command.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";

import axe from "axe-core";

import { PAGE, launch, linkTo } from "./browser.js";
import { caseFile, caseRows, run, withReport } from "./command.js";
import { assertNoCommandSyntax } from "./user.js";

const PHONE = { width: 390, height: 844 };

const browser = await launch();
after(() => browser.close());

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
  await shows(page, "#headline", /./);
  await settled(page);
  return page;
}

const shows = (page, selector, hasText) => page.locator(selector).filter({ hasText }).waitFor();

const settled = (page) => page.locator("main[aria-busy=false]").waitFor();

test("a job is found by the keyboard alone, and its script is copied and saved", async (t) => {
  const page = await open(t, PAGE, { permissions: ["clipboard-read", "clipboard-write"] });
  await page.getByRole("link", { name: "Fill in an example" }).press("Enter");
  await shows(page, "#lead", "882 × 882 × 882");
  assert.equal(await page.locator("#form details[open]").count(), 0);
  await page.getByLabel("What is the largest").press("ArrowLeft");
  await shows(page, "#answer", "Give your grid");
  await page.keyboard.press("Tab");
  await page.keyboard.type("512^3");
  await shows(page, "#lead", "1 node");
  await settled(page);
  const command = await page.textContent("#command");
  await page.getByLabel("Copy the options for sbatch").press("Enter");
  await shows(page, "#copied span", "Copied");
  assert.equal(await page.evaluate(() => navigator.clipboard.readText()), run(`${command} --sbatch`).stdout.trim());
  assert.equal(await page.textContent("#pbs"), run(`${command} --pbs`).stdout.trim());
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByLabel("Save the script for Slurm").press("Enter")]);
  assert.equal(readFileSync(await download.path(), "utf8").trimEnd(), run(`${command} --script`).stdout.trimEnd());
});

test("a row of past runs is added and removed by the keyboard", async (t) => {
  const page = await open(t, linkTo("calibrate --ram 80G --run 256^3=3.4G --run 320^3=6.4G"));
  await page.getByRole("button", { name: "Add a run" }).press("Enter");
  await page.keyboard.type("384^3");
  await page.keyboard.press("Tab");
  await page.keyboard.type("10.9G");
  await shows(page, "#answer", "N = 729");
  await page.getByRole("button", { name: "Remove" }).first().press("Enter");
  await shows(page, "#command", "--ram 80G --run 320^3=6.4G --run 384^3=10.9G");
  await page.getByRole("button", { name: "Remove" }).first().dblclick();
  await shows(page, "#command", /--ram 80G --run 384\^3=10.9G$/);
});

test("the table for several grids is copied, and saved as the command's CSV", async (t) => {
  const line = "request 1024^3 2048^3 --real --arrays 25 --ram 240G --cores 128";
  const page = await open(t, linkTo(line), { permissions: ["clipboard-read", "clipboard-write"] });
  await page.getByRole("button", { name: "Copy the table" }).click();
  await shows(page, "#copied span", "Copied");
  assert.match(await page.evaluate(() => navigator.clipboard.readText()), /\n2048\^3\t8\t1024\t/);
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name: "Save it as CSV" }).click()]);
  assert.equal(readFileSync(await download.path(), "utf8"), run(`fftfit ${line} --csv -`).stdout);
});

test("the headline, what was counted and a warning stay in view at both widths", async (t) => {
  for (const viewport of [PHONE, { width: 1200, height: 800 }]) {
    const page = await open(t, linkTo("request 2048^3 --real --ram 240G --cores 128 --run 512^3=900M@32"), { viewport });
    await page.locator("#more summary").click();
    await page.locator("#multiple-of").scrollIntoViewIfNeeded();
    const summary = await page.locator("#summary").boundingBox();
    for (const part of ["#lead", "#counted", "#warnings li >> nth=0"]) {
      const { y, height } = await page.locator(part).boundingBox();
      assert.ok(y >= 0 && y + height <= summary.y + summary.height + 1, `${part} at a width of ${viewport.width}`);
    }
  }
});

test("the pinned answer says so while it has more to scroll to", async (t) => {
  const page = await open(t, linkTo(withReport("request 2048^3 --real --ram 240G --cores 128 --job 512^3=101", caseFile("reports/sacct-srun.txt"))), { viewport: { ...PHONE, height: 500 } });
  await page.locator("#scroll-hint").waitFor();
  await page.locator("#summary").evaluate((summary) => summary.scrollTo(0, summary.scrollHeight));
  await page.locator("#scroll-hint").waitFor({ state: "hidden" });
  await page.goto(linkTo("plan --ram 64G --arrays 3"));
  await shows(page, "#lead", "largest");
  await page.locator("#scroll-hint").waitFor({ state: "hidden" });
});

test("the box for a typed padding stays within the form at both widths", async (t) => {
  for (const viewport of [PHONE, { width: 1280, height: 800 }]) {
    const page = await open(t, linkTo("check 16384x16384 --ram 64G --arrays 3 --pad 1,+40"), { viewport });
    const [form, box] = [await page.locator("#form").boundingBox(), await page.locator("#pad-2").boundingBox()];
    assert.ok(box.x >= form.x && box.x + box.width <= form.x + form.width + 1 && box.width > 80, JSON.stringify([form, box]));
  }
});

test("every option of a plan or a request has a field, unless it needs the command", async (t) => {
  const page = await open(t);
  const help = run("fftfit plan --help; fftfit request --help").stdout;
  const withAField = await page.evaluate(() => [...document.querySelectorAll("input")].map(({ id }) => id.replace(/-\d+$/, "")));
  const options = new Set([...help.matchAll(/^(?: {6}| {2}-\w, )--([\w-]+)/gm)].map((found) => found[1]));
  const ofTheCommand = /^(job|accounting|run|ran|killed|peak|like|time|this-job|json|csv|verbose|quiet|sbatch|pbs|script|help)$/;
  assert.ok(options.has("cores"));
  assert.deepEqual([...options].filter((name) => !withAField.includes(name) && !ofTheCommand.test(name)), []);
});

test("a link says what needs the command", async (t) => {
  const page = await open(t, `${PAGE}#plan%20--ram%2010TB`);
  await shows(page, "#answer", "N = 476280");
  for (const line of ["verify --ram 1G", "calibrate -- ./solver {N}", "memory", "plan --this-job"]) {
    await page.goto(linkTo(line));
    await shows(page, "#answer", `Run fftfit ${line}.`);
  }
});

test("on a phone the answer or the fault stays in view, and nothing shows before it has loaded", async (t) => {
  const page = await open(t, linkTo("check 512^3 --ram 64G --arrays 3 --threads 2"), { viewport: { ...PHONE, height: 420 } });
  for (const threads of ["4", "many"]) {
    await page.fill("#threads", threads);
    await settled(page);
    const [headline, field] = [await page.locator("#summary").boundingBox(), await page.locator("#threads").boundingBox()];
    assert.ok(headline.y >= 0 && headline.y + headline.height <= field.y && field.y < 420, JSON.stringify([headline, field]));
  }
  const unloaded = await browser.newPage({ javaScriptEnabled: false });
  await unloaded.goto(PAGE);
  assert.equal(await unloaded.locator("input:visible").count(), 0);
  await unloaded.close();
});

test("markup stays text, in every field and in a link", async (t) => {
  const markup = `"'><img src=x onerror=alert(1)><b id=injected>$(echo)`;
  const page = await open(t, linkTo(withReport("check 64^3 --ram 1G --cores 4 --run 32^3=20M --job 32^3=7 --buffers 1", "JobID|MaxRSS\n7.0|9M")));
  const fields = await page.locator("input[type=text]:visible, textarea:visible").all();
  assert.ok(fields.length > 15);
  for (const field of fields) {
    const before = await field.inputValue();
    await field.fill(markup);
    await page.waitForURL(/onerror/);
    await settled(page);
    assert.equal(await page.locator("img, #injected").count(), 0);
    await field.fill(before);
    await page.waitForURL((address) => !address.hash.includes("onerror"));
  }
  for (const line of [markup, `plan --${markup}`, `check '<b id=injected>' --ram 1G`, "plan %E0"]) {
    const linked = await open(t, linkTo(line));
    assert.equal(await linked.locator("img, #injected").count(), 0);
  }
});

test("absurd input gets an error or a no, and the next question an answer", async (t) => {
  const primes = "2,3,5,7,11,13,17,19,23,29,31,37,41,43,47,53,59,61,67,71";
  const page = await open(t, linkTo(`plan --ram 15E --dims 1 --arrays 0.1 --primes ${primes}`));
  await shows(page, "#answer", /Too much work|too long/);
  await page.goto(linkTo("check 4294967297^3 --arrays 3 --ram 1E --cores 4294967295 --pencil auto"));
  await shows(page, "#headline:is(.wrong, .no)", /4294967297|overflows|too long/);
  await page.goto(linkTo("plan --ram 10TB"));
  await shows(page, "#answer", "N = 476280");
});

test("each question is accessible and fits a phone, in light and in dark", async (t) => {
  const lines = [
    "plan --ram 64G --dims 3",
    "check 1009^3 --ram lots",
    "check 2048^3 --ram 240G --cores 128 --pencil auto --run 512^3=900M@32",
    "request 1024^3 2047^3 --arrays 3 --ram 240G --cores 128",
    withReport("check 2048^3 --ram 240G --cores 128 --job 512^3=101 --accounting -", caseFile("reports/qstat.txt")),
  ];
  for (const colorScheme of ["light", "dark"]) {
    for (const line of lines) {
      const page = await open(t, linkTo(line), { colorScheme, viewport: PHONE });
      await page.evaluate(() => document.querySelectorAll("details").forEach((details) => (details.open = true)));
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate(() => window.axe.run());
      assert.deepEqual(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), []);
      const overflows = (element) => element.scrollWidth > element.clientWidth;
      assert.ok(!(await page.locator("html").evaluate(overflows)) && !(await page.locator("#full-report").evaluate(overflows)), line);
    }
  }
});

test("every case that needs no machine has the command's own answer", async (t) => {
  const page = await open(t);
  const lines = caseRows().map((row) => row.split("\t")[0]).filter((line) => /^(plan|check|request|calibrate) .*--ram/.test(line) && !/--(like|time|csv)| -- /.test(line));
  assert.ok(lines.length > 100);
  for (const line of new Set(lines)) {
    const files = [...line.matchAll(/--accounting (\S+)/g)].map((found) => found[1]);
    await page.evaluate(() => document.getElementById("main").removeAttribute("aria-busy"));
    await page.goto(linkTo(files.length > 0 ? withReport(line, files.map(caseFile).join("\n")) : line));
    await settled(page);
    // A link to a check on a cluster asks for a job.
    const isForAJob = /--(cores|partition|ranks|nodes|ranks-per-node|pencil|sbatch|pbs|script)\b/.test(line);
    const asked = line.replace(/^check/, isForAJob ? "request" : "check").replaceAll(/ --(sbatch|pbs|script|quiet)/g, "");
    await assertNoCommandSyntax(page, line);
    const { status, stdout, stderr } = run(`fftfit ${asked}`);
    assert.equal(await page.locator("#headline:is(.yes, .no)").count(), status === 2 ? 0 : 1, line);
    if (status !== 2) {
      assert.equal(await page.textContent("#full-report"), stdout.trimEnd(), line);
      assert.equal(await page.locator("#warnings li").count(), stderr.split("warning: ").length - 1 + stdout.split("\nGathering ").length - 1, line);
    }
  }
});
