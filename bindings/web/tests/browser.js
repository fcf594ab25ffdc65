// Opens the built page in the Chromium on the PATH, or in the one that CHROMIUM names.

import { execFileSync } from "node:child_process";
import { chromium } from "playwright-core";

export const ROOT = new URL("../../../", import.meta.url);
export const PAGE = new URL("target/web/fftfit.html", ROOT).href;

export function launch() {
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

export function linkTo(line) {
  return `${PAGE}#${encodeURIComponent(line)}`;
}
