// The buttons that copy a text, or save it as a file.

import { byId, element } from "./dom.js";

const NOTICE_MILLISECONDS = 6000;

export function listenForCopying() {
  for (const button of document.querySelectorAll("button")) {
    const { copies, saves, file = "job.sh" } = button.dataset;
    if (copies) {
      button.addEventListener("click", () => copy(byId(copies)));
    } else if (saves) {
      button.addEventListener("click", () => save(byId(saves), file));
    }
  }
}

/** @param {HTMLElement} source */
async function copy(source) {
  getSelection()?.selectAllChildren(source);
  let isCopied = true;
  try {
    await navigator.clipboard.writeText(source instanceof HTMLTableElement ? source.innerText : (source.textContent ?? ""));
  } catch {
    // A page that is not served securely has no clipboard, but may still copy what is selected.
    isCopied = document.execCommand("copy");
  }
  const notice = element("span", {}, isCopied ? "Copied." : "This browser refused to copy. The text is selected, so copy it yourself.");
  byId("copied").replaceChildren(notice);
  setTimeout(() => notice.remove(), NOTICE_MILLISECONDS);
}

/**
 * @param {HTMLElement} source
 * @param {string} download the name of the file
 */
function save(source, download) {
  const href = `data:application/octet-stream;charset=utf-8,${encodeURIComponent(`${source.textContent}\n`)}`;
  element("a", { href, download }).click();
}
