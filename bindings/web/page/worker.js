// Runs the crate in a worker, so that no input can freeze the page.
// The first message is the WebAssembly, and each later one calls a function.

/** @param {MessageEvent<BufferSource | { name: keyof Replies, text: string }>} message */
self.onmessage = ({ data }) => {
  if ("name" in data) {
    self.postMessage(wasm_bindgen[data.name](data.text));
  } else {
    wasm_bindgen.initSync({ module: data });
  }
};
