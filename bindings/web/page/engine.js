// Calls the crate in a worker. One that fails or takes too long is replaced.

import { byId } from "./dom.js";

const MOST_MILLISECONDS = 5000;

const wasm = Uint8Array.from(atob(byId("wasm").textContent ?? ""), (letter) => letter.charCodeAt(0));

function startWorker() {
  const started = new Worker(`data:text/javascript;base64,${byId("worker").textContent}`);
  started.postMessage(wasm);
  return started;
}

let worker = startWorker();

/**
 * Calls one function. A caller waits for each answer before it asks again.
 *
 * @template {keyof Replies} Name
 * @param {Name} name
 * @param {string} text
 * @returns {Promise<Replies[Name]>}
 */
export function ask(name, text) {
  return new Promise((resolve, reject) => {
    /** @param {string} reason */
    const giveUp = (reason) => {
      clearTimeout(timer);
      worker.terminate();
      worker = startWorker();
      reject(new Error(`${reason}. Change the question, or ask it with the fftfit command.`));
    };
    const timer = setTimeout(() => giveUp("This takes too long to compute in the browser"), MOST_MILLISECONDS);
    worker.onerror = (event) => {
      event.preventDefault();
      giveUp("The page failed to compute this");
    };
    worker.onmessage = ({ data }) => {
      clearTimeout(timer);
      resolve(JSON.parse(data));
    };
    worker.postMessage({ name, text });
  });
}
