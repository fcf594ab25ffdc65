// Opens the built page in the browsers on the PATH.

import { execFileSync } from "node:child_process";
import { chromium } from "playwright-core";

import { startFirefox, startWebKit } from "./webdriver.js";

export const ROOT = new URL("../../../", import.meta.url);
export const PAGE = new URL("target/web/fftfit.html", ROOT).href;

function pathOf(command) {
  return execFileSync("sh", ["-c", `command -v ${command}`]).toString().trim();
}

/** The variable CHROMIUM may name another one. */
export function launch() {
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? pathOf("chromium"), args: ["--disable-gpu", "--disable-quic"] });
}

export function linkTo(line) {
  return `${PAGE}#${encodeURIComponent(line)}`;
}

/** Starts Chromium and gives one tab, with only what the other browsers' tabs have too. */
async function startChromium() {
  const browser = await launch();
  const page = await browser.newPage({ viewport: { width: 1200, height: 900 } });
  return {
    goto: (address) => page.goto(address),
    reload: () => page.reload(),
    evaluate: (work, argument) => page.evaluate(work, argument),
    click: (selector) => page.click(selector),
    type: (selector, text) => page.locator(selector).pressSequentially(text),
    close: () => browser.close(),
  };
}

const OTHER_BROWSERS = process.env.ALL_BROWSERS ? { Firefox: startFirefox, WebKit: startWebKit } : {};

/** Each starts its browser, and gives one tab of it. The variable ALL_BROWSERS adds those beside Chromium. */
export const BROWSERS = { Chromium: startChromium, ...OTHER_BROWSERS };
