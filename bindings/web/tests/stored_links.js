// Addresses as released pages wrote them, each with the text that its fields must have. `command` is what the
// page must then ask, if that is not the address's own first line.

import { withReport } from "./command.js";

const EMPTY_RUN = { flag: "--run", grid: "", memory: "", ranks: "" };
const REST = { runs: [EMPTY_RUN, EMPTY_RUN], report: "", jobs: [], chosen: null, assumes_arrays: false, slips: [] };

const withForm = (line, form) => `${line}\n# form: ${JSON.stringify({ ...REST, ...form })}`;

// The page of 41f048b stored more: a run's scope, the scheduler, and whether the largest grid kept the proportions.
const NO_RUN = { flag: "--run", grid: "", memory: "", whose: "?", ranks: "" };
const withLaterForm = (line, form) => withForm(line, { evidence: "arrays", ignores_the_grid: false, runs: [NO_RUN, NO_RUN], is_for_pbs: false, ...form });

const CHANNEL = { grid: "256x129x192", options: { "--arrays": "10", "--pad": "3/2,,", "--ram": "64G", "--real": "on", "--transform": ",dct1," } };
const CHANNEL_FIELDS = { "#grid": "256x129x192", "#transform-2-list": "dct1", "#pad-1-list": "3/2", "#pad-2-list": "1" };

const REPORT = "JobID|JobName|State|NNodes|NTasks|MaxRSS\n7.0|solver|COMPLETED|1|4|900M\n8.0|solver|COMPLETED|1|4|2900M";
const NODES = { "--arrays": "25", "--cores": "128", "--ram": "240G", "--real": "on" };
const PAST = {
  question: "job",
  grid: "1024^3",
  options: NODES,
  runs: [{ flag: "--run", grid: "512^3", memory: "14G", whose: "/node", ranks: "2x64" }, NO_RUN],
  jobs: [{ id: "7", grid: "256^3", ranks: "" }],
};
const REQUEST = "request 1024^3 --ram 240G --real --cores 128";

export const STORED_LINKS = [
  {
    address: "plan --ram 64G --dims 3 --real --arrays 12 --reserve auto",
    fields: { "#ram": "64G", "#arrays": "12", "#dims-list": "3", "#reserve-list": "" },
    command: "plan --ram 64G --dims 3 --real --arrays 12",
  },
  {
    address: withForm("plan --ram 24G --pad 3/2 --reserve auto --arrays 6", {
      question: "largest",
      evidence: "arrays",
      grid: "600x500x20",
      options: { "--arrays": "6", "--pad": "3/2", "--ram": "24G", "--reserve": "auto" },
    }),
    fields: { "#grid": "600x500x20", "#pad-2-list": "3/2" },
    command: "plan --ram 24G --dims 2 --pad 3/2 --arrays 6",
  },
  {
    address: withForm("request 1024^3 --ram 240G --real --cores 128 --nodes 4 --ranks 512 --run 512^3=38G/node@2x64", {
      question: "job",
      evidence: "runs",
      grid: "1024^3",
      options: { "--arrays": "25", "--cores": "128", "--overhead": "100M", "--ram": "240G", "--real": "on" },
      runs: [{ flag: "--run", grid: "512^3", memory: "38G/node", ranks: "2x64" }, EMPTY_RUN],
      chosen: { nodes: "4", ranks: "512", pencil: "" },
    }),
    fields: { "#arrays": "25", "#overhead": "100M", "#nodes": "", "[data-part=memory]": "38G", "[data-part=scope]": "/node" },
    command: "request 1024^3 --ram 240G --real --cores 128 --nodes 4 --ranks 512 --overhead 100M --run 512^3=38G/node@2x64",
  },
  {
    address: withLaterForm("check 256x129x192 --ram 64G --real --transform fft,dct1,fft --pad 3/2,1,1 --arrays 10", { question: "fits", ...CHANNEL }),
    fields: CHANNEL_FIELDS,
  },
  {
    address: withLaterForm("plan --shape 4Nx2Nx3N --ram 64G --real --transform fft,dct1,fft --pad 3/2,1,1 --arrays 10", { question: "largest", ...CHANNEL }),
    fields: { ...CHANNEL_FIELDS, "#shape": "4Nx2Nx3N" },
    command: "plan --ram 64G --real --transform fft,dct1,fft --pad 3/2,1,1 --arrays 10 --shape 4Nx2Nx3N",
  },
  {
    address: withLaterForm("plan --ram 64G --real --transform fft,dct1 --pad 3/2,1 --arrays 10", { question: "largest", ...CHANNEL, ignores_the_grid: true }),
    fields: CHANNEL_FIELDS,
    command: "plan --ram 64G --dims 2 --real --transform fft,dct1 --pad 3/2,1 --arrays 10",
  },
  {
    address: withLaterForm("plan --ram 80G --dims 3 --pad 3/2,3/2,1 --arrays 6", {
      question: "largest",
      grid: "",
      options: { "--arrays": "6", "--dims": "3", "--pad": "3/2,3/2", "--ram": "80G" },
    }),
    fields: { "#pad-2-list": "3/2", "#pad-3-list": "1" },
  },
  {
    address: withLaterForm("request 2048^3 --ram 240G --real --arrays 25 --cores 128 --nodes 16 --ranks 2048", {
      question: "job",
      grid: "2048^3",
      options: NODES,
      chosen: { nodes: "16", ranks: "2048", pencil: "" },
      is_for_pbs: true,
    }),
    fields: { "#nodes": "", "#ranks": "" },
  },
  {
    address: withLaterForm(withReport(`${REQUEST} --job 256^3=7 --accounting -`, REPORT), { ...PAST, evidence: "report" }),
    fields: { "#arrays": "25", "#report": REPORT, "#job-7-grid": "256^3" },
  },
  {
    address: withLaterForm(`${REQUEST} --run 512^3=14G/node@2x64`, { ...PAST, evidence: "runs", report: REPORT }),
    fields: { "#arrays": "25", "#run-1-memory": "14G", "[data-part=scope]": "/node" },
  },
  {
    address: withLaterForm(withReport(`${REQUEST} --run 512^3=14G/node@2x64 --job 256^3=7 --accounting -`, REPORT), { ...PAST, evidence: "runs_and_report" }),
    fields: { "#arrays": "25", "#run-1-memory": "14G", "#report": REPORT, "#job-7-grid": "256^3" },
  },
  {
    address: withLaterForm("request 1024^3 --ram 240G --real --arrays 25 --cores 128", { ...PAST, report: REPORT }),
    fields: { "#run-1-memory": "14G", "#report": REPORT },
  },
];
