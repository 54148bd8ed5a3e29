// Runs the WebAssembly core for any number of decoders. It imports nothing, so that a page of
// another origin can start it from a blob. Its first message is the compiled module.

/** @import { Core, Fault, Header, Job, Reply } from "./types.js" */

const MAX_PIXELS = 2 ** 32 - 1;
const NO_MEMORY = 6;
const OTHER_METHOD = 7;

/** @type {Record<number, string>} By bmmv_status: what the server may still be able to draw. */
const UNSUPPORTED = {
  3: "the file is of a newer version than this viewer",
  5: "the picture is too large for this browser",
  [NO_MEMORY]: "the browser has too little memory for this picture",
  [OTHER_METHOD]: "the browser's decoder lacks this file's method",
};

/** @type {Core} */
let core;
/** @type {Map<number, number>} */
const decoders = new Map();

/**
 * @param {number} status
 * @returns {Fault | undefined}
 */
function faultOf(status) {
  if (status < 2) return undefined;
  const message = UNSUPPORTED[status] ?? (status > 2 ? "the file is damaged" : "not a bmmv file");
  return { message, unsupported: status in UNSUPPORTED };
}

/**
 * @param {number} decoder
 * @param {Uint8Array} bytes
 * @returns {Reply}
 */
function feed(decoder, bytes) {
  const at = core.bmmv_allocate(bytes.length) >>> 0;
  if (!at) return { fault: faultOf(NO_MEMORY) };
  new Uint8Array(core.memory.buffer, at).set(bytes);
  const fault = faultOf(core.bmmv_decoder_feed(decoder, at, bytes.length));
  core.bmmv_release(at);
  const address = core.bmmv_decoder_header(decoder) >>> 0;
  if (!address) return { fault };
  const words = [...new Uint32Array(core.memory.buffer, address, 20)];
  const [width, height, , method, reduction, x, y] = words;
  if (method) return { fault: faultOf(OTHER_METHOD) };
  /** @type {Header} */
  const header = {
    width,
    height,
    reduction,
    region: { x, y, width: words[7], height: words[8] },
    ends: words.slice(10, 14).reverse(),
    finished: words.slice(14, 18).reverse(),
    area: { width: words[18], height: words[19] },
  };
  return { header, fault };
}

/**
 * @param {Job} job
 * @returns {Promise<Reply>}
 */
async function work({ id, bytes, reduction = 0, rect }) {
  const decoder = decoders.get(id) ?? core.bmmv_decoder_new(MAX_PIXELS);
  if (!decoder) return { fault: faultOf(NO_MEMORY) };
  decoders.set(id, decoder);
  if (bytes) return feed(decoder, bytes);
  if (!rect) {
    core.bmmv_decoder_free(decoder);
    decoders.delete(id);
    return {};
  }
  const { x, y, width, height } = rect;
  const at = core.bmmv_allocate(width * height * 4) >>> 0;
  if (!at) return { fault: faultOf(NO_MEMORY) };
  try {
    const fault = faultOf(core.bmmv_decoder_render(decoder, reduction, x, y, width, height, 4, at));
    if (fault) return { fault };
    const pixels = new Uint8ClampedArray(core.memory.buffer, at, width * height * 4);
    return { bitmap: await createImageBitmap(new ImageData(pixels, width)) };
  } finally {
    core.bmmv_release(at);
  }
}

/** @type {Promise<unknown> | undefined} Jobs run, and are answered, strictly in order. */
let queue;

self.onmessage = ({ data }) => {
  queue = queue
    ?.then(() => work(data))
    .catch((error) => /** @type {Reply} */ ({ fault: { message: `${error}`, unsupported: true } }))
    .then((reply) => postMessage(reply, { transfer: reply.bitmap ? [reply.bitmap] : [] }));
  queue ??= WebAssembly.instantiate(/** @type {WebAssembly.Module} */ (data)).then(
    ({ exports }) => (core = /** @type {Core} */ (exports)),
  );
};
