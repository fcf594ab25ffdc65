// The time from a change in a field to its answer on the page.

import { launch, linkTo } from "./browser.js";

const MOST_MILLISECONDS = 100;
const RUNS = "--run 512=900M@32 --run 512=320M@128 --run 768=790M@128";
const LINES = [
  "plan --ram 64G --dims 3 --real --arrays 12",
  "check 1000^3 --ram 128G --real --arrays 12",
  "request 2048^3 --ram 240G --real --arrays 25 --cores 128",
  "request 4096^3 --ram 240G --real --arrays 25 --cores 128 --pencil auto",
  "request 16384^3 --ram 120G --real --arrays 25 --cores 128 --pencil auto",
  `request 2048^3 --ram 240G --real --cores 128 ${RUNS}`,
  `request 2048^3 --ram 240G --real --cores 128 --pencil auto ${RUNS}`,
  `calibrate --dims 3 --ram 240G --real --cores 128 --nodes 8 ${RUNS}`,
];

/** Runs in the page. Gives the median time, over some sizes of memory. */
async function timeTyping() {
  const field = document.getElementById("ram");
  const start = parseInt(field.value);
  const times = [];
  for (let more = 1; more <= 15; more++) {
    const answered = new Promise((resolve) => {
      new MutationObserver(resolve).observe(document.getElementById("lead"), { childList: true });
    });
    const before = performance.now();
    field.value = `${start + more}G`;
    field.dispatchEvent(new Event("input", { bubbles: true }));
    await answered;
    times.push(performance.now() - before);
    await new Promise(requestAnimationFrame);
  }
  return times.sort((a, b) => a - b)[7];
}

const browser = await launch();
for (const line of LINES) {
  const page = await browser.newPage();
  await page.goto(linkTo(line));
  await page.locator("#pictures").waitFor();
  const time = await page.evaluate(timeTyping);
  console.log(`${time.toFixed(0).padStart(5)} ms, ${time <= MOST_MILLISECONDS ? "met" : "MISSED"}: ${line}`);
  await page.close();
}
await browser.close();
