// What the page and the crate in ../src tell each other.

type Question = "largest" | "fits" | "job";
type Source = "arrays" | "runs" | "report";
type Outcome<T, E> = { Ok: T } | { Err: E };

interface Field {
  flag: string;
  heading: string;
  help: string;
  is_a_switch: boolean;
  is_for_plan: boolean;
  is_for_calibrate: boolean;
}

interface Past {
  flag: string;
  grid: string;
  figure: string;
  ranks: string;
}

interface Form {
  question: Question;
  grid: string;
  options: [string, string][];
  past: Past[];
  report: string;
}

interface Bar {
  name: string;
  bytes: number;
  in_words: string;
  fits: boolean;
  is_the_answer: boolean;
}

interface Picture {
  title: string;
  budget_bytes: number;
  parts: Bar[];
  sizes: Bar[];
}

interface JobRow {
  is_chosen: boolean;
  cells: string[];
  sbatch: string;
  notes: string[];
  pbs: string;
}

interface Answer {
  lead: string;
  report: string;
  warnings: string[];
  picture: Picture;
  jobs: JobRow[];
}

interface Reply {
  line: string;
  listed: [string, string][];
  outcome: Outcome<Answer, { field: string; message: string }>;
}

/** What each of the crate's functions gives. */
interface Replies {
  fields: Field[];
  read: Outcome<Form, string>;
  answer: Reply;
}

/** The crate's functions, which wasm-bindgen puts before worker.js. */
declare const wasm_bindgen: Record<keyof Replies, (text: string) => string> & {
  initSync(source: { module: BufferSource }): void;
};
