// The JSON that the page exchanges with the crate in ../src, where each type is documented.

interface Form {
  question: string;
  evidence: string;
  grid: string;
  options: Record<string, string>;
  runs: PastRun[];
  report: string;
  jobs: PastJob[];
  chosen: Choice | null;
  assumes_arrays: boolean;
  is_for_pbs: boolean;
  link_errors: string[];
}

interface PastRun {
  flag: string;
  grid: string;
  memory: string;
  scope: string;
  ranks: string;
}

interface PastJob {
  id: string;
  grid: string;
  ranks: string;
}

interface Choice {
  nodes: string;
  ranks: string;
  pencil: string;
}

interface Field {
  flag: string;
  label: string;
  example: string;
  hint: string;
  section: string;
  is_a_switch: boolean;
  choices: Choices | null;
}

interface Choices {
  values: [string, string][];
  other: string;
}

interface Axis {
  length: string;
  values: string[];
}

interface Listed {
  id: string;
  reading: string;
}

interface View {
  address: string;
  command: string;
  is_report_cut: boolean;
  shown: string[];
  axes: Axis[];
  opens_pbs: boolean;
  unfolded: string[];
  listed: Listed[];
  notes: string[];
}

interface Fault {
  kind: "missing" | "wrong" | "link";
  field: string;
  message: string;
}

interface Part {
  kind: string;
  name: string;
  bytes: number;
  in_words: string;
}

interface Size {
  name: string;
  bytes: number;
  in_words: string;
  fits: boolean;
  is_the_answer: boolean;
  time_ratio: number | null;
}

interface Picture {
  title: string;
  budget_bytes: number;
  parts: Part[];
  total: string;
  sizes: Size[];
}

interface GoodJob {
  cells: string[];
  choice: Choice | null;
  is_shown: boolean;
}

interface Submission {
  script: string;
  sbatch: string;
  notes: string[];
  pbs_script: string;
  pbs: string;
}

interface Shown {
  headline: { lead: string; details: string[] };
  is_no: boolean;
  counted: string;
  asks_about_a_gather: boolean;
  other_grids: [string, string][];
  warnings: string[];
  report: string;
  picture: Picture | null;
  grids: string[][];
  csv: string;
  good_jobs: GoodJob[];
  job: Submission | null;
}

interface Outcome {
  shown: Shown | null;
  faults: Fault[];
  is_choice_gone: boolean;
}

/** What each of the crate's functions returns. */
interface Replies {
  fields: Field[];
  read: Form;
  view: View;
  answer: Outcome;
}

/** The crate's functions, which wasm-bindgen puts before worker.js. */
declare const wasm_bindgen: Record<keyof Replies, (text: string) => string> & {
  initSync(source: { module: BufferSource }): void;
};
