// Where the viewer's other files are. Bundlers follow only literal URLs such as these, and
// tools/build-viewer.js rewrites them for the bundle, which lies one folder up.

export const decoderUrl = (sharp = false) =>
  sharp ? new URL("./bmmv-sharp.wasm", import.meta.url) : new URL("../bmmv.wasm", import.meta.url);

export const workerFromFile = () => new Worker(new URL("./worker.js", import.meta.url));

/** The text of worker.js, which the build puts here to save its round trip. */
export const WORKER_TEXT = "";
