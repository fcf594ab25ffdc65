// Addresses as released pages wrote them, each with what its fields must hold and the shape of its headline.

const EMPTY_RUN = { flag: "--run", grid: "", memory: "", ranks: "" };
const REST = { runs: [EMPTY_RUN, EMPTY_RUN], report: "", jobs: [], chosen: null, assumes_arrays: false, slips: [] };

const withForm = (line, form) => `${line}\n# form: ${JSON.stringify({ ...REST, ...form })}`;

export const STORED_LINKS = [
  {
    address: "plan --ram 64G --dims 3 --real --arrays 12 --reserve auto",
    fields: { "#ram": "64G", "#arrays": "12", "#dims-list": "3", "#reserve-list": "" },
    shape: "882 × 882 × 882",
  },
  {
    address: withForm("plan --ram 24G --pad 3/2 --reserve auto --arrays 6", {
      question: "largest",
      evidence: "arrays",
      grid: "600x500x20",
      options: { "--arrays": "6", "--pad": "3/2", "--ram": "24G", "--reserve": "auto" },
    }),
    fields: { "#grid": "600x500x20", "#pad-2-list": "3/2" },
    shape: "is (\\d+) × \\1\\.$",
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
    fields: { "#arrays": "25", "#overhead": "100M", "#nodes": "", "[data-part=memory]": "38G", "[data-part=whose]": "/node" },
    shape: "4 nodes, with 512 ranks",
  },
];
