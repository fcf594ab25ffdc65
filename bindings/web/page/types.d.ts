// What the page and the crate in ../src tell each other. The crate has a comment on each type.

type Outcome<T, E> = { Ok: T } | { Err: E };

interface Form {
  question: string;
  evidence: string;
  grid: string;
  ignores_the_grid: boolean;
  options: Record<string, string>;
  runs: PastRun[];
  report: string;
  jobs: PastJob[];
  chosen: Choice | null;
  assumes_arrays: boolean;
  is_for_pbs: boolean;
  slips: string[];
}

interface PastRun {
  flag: string;
  grid: string;
  memory: string;
  whose: string;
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
  rules: string[];
}

interface Listed {
  id: string;
  reading: string;
}

interface View {
  address: string;
  command: string;
  job_question: string;
  shown: string[];
  axes: Axis[];
  may_follow_the_grid: boolean;
  puts_pbs_first: boolean;
  unfolded: string[];
  shows_runs: boolean;
  shows_the_report: boolean;
  listed: Listed[];
  notes: string[];
}

interface Fault {
  kind: "missing" | "wrong" | "slip";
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
}

interface Submission {
  script: string;
  sbatch: string;
  notes: string[];
  pbs_script: string;
  pbs: string;
}

interface Shown {
  headline: string;
  detail: string;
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

/** What each of the crate's functions gives. */
interface Replies {
  fields: Field[];
  read: Form;
  view: View;
  answer: Outcome<Shown, Fault>;
}

/** The crate's functions, which wasm-bindgen puts before worker.js. */
declare const wasm_bindgen: Record<keyof Replies, (text: string) => string> & {
  initSync(source: { module: BufferSource }): void;
};
