// The command that FFTFIT names, which is the oracle for the page.

import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";

import { ROOT } from "./browser.js";

const FFTFIT = process.env.FFTFIT ?? fileURLToPath(new URL("target/debug/fftfit", ROOT));
const CASES = new URL("tests/cli/", ROOT);

export const caseFile = (name) => readFileSync(new URL(name, CASES), "utf8");

/** The rows of every table of the command's test cases. */
export const caseRows = () => readdirSync(CASES).filter((name) => name.endsWith(".tsv")).flatMap((name) => caseFile(name).trim().split("\n").slice(1));

/** What a shell prints for a command line. */
export function run(line) {
  const env = { PATH: `${dirname(FFTFIT)}:/usr/bin:/bin` };
  return spawnSync("bash", ["--norc", "-c", line], { cwd: CASES, env, encoding: "utf8" });
}

/** A `line` that reads a pasted `report`. */
export const withReport = (line, report) => `${line} <<'END_OF_REPORT'\n${report}\nEND_OF_REPORT`;
