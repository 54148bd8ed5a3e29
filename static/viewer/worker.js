// Runs the WebAssembly core for any number of decoders. It imports nothing, so that it can start
// from a blob. Its first message says that it has started.

/** @import { Core, Fault, Header, Job, Reply, Session } from "./types.js" */

const MAX_PIXELS = 2 ** 32 - 1;
const RGBA = 4;

// Values of bmmv_status, in codec/core/bmmv.h.
const NOT_BMMV = 2;
const NEWER_VERSION = 3;
const TOO_LARGE = 5;
const NO_MEMORY = 6;
const OTHER_METHOD = 7;

// The struct bmmv_header, in the same file, has only 32-bit fields before its parameters, and so no
// padding. Each offset counts the words before a field: `region` takes four, and so do `ends` and
// `finished`.
const WIDTH = 0;
const HEIGHT = 1;
const CHANNELS = 2;
const METHOD = 3;
const REDUCTION = 4;
const REGION_X = 5;
const REGION_Y = 6;
const REGION_WIDTH = 7;
const REGION_HEIGHT = 8;
const CHUNKS_START = 9;
const ENDS = 10;
const FINISHED = 14;
const AREA_WIDTH = 18;
const AREA_HEIGHT = 19;
const VERSION = 20;
const FEATURES = 21;
const STAGES = 4;
// Bits of the features.
const DISPLAY_P3 = 1;
const SHARP_LAYER = 2;

/** @type {Record<number, string>} What the server may still be able to draw. */
const UNSUPPORTED = {
  [NEWER_VERSION]: "the file is of a newer version than this viewer",
  [TOO_LARGE]: "the picture is too large for this browser",
  [NO_MEMORY]: "the browser has too little memory for this picture",
  [OTHER_METHOD]: "the browser's decoder lacks this file's method",
};

/** @type {Core[]} */
const cores = [];
/** @type {Map<number, Session>} */
const sessions = new Map();

/**
 * @param {number} status
 * @returns {Fault | undefined}
 */
function faultOf(status) {
  if (status < NOT_BMMV) return undefined;
  const message =
    UNSUPPORTED[status] ?? (status > NOT_BMMV ? "the file is damaged" : "not a bmmv file");
  return { message, unsupported: status in UNSUPPORTED };
}

/** @param {number} address as the core gives it: signed, and 0 when memory has run out */
function allocated(address) {
  if (!address) throw UNSUPPORTED[NO_MEMORY];
  return address >>> 0;
}

/**
 * @param {Core} core
 * @param {Session} session
 * @param {Required<Job>} job
 * @returns {Reply}
 */
function feed(core, session, { bytes, reduction }) {
  const at = allocated(core.bmmv_allocate(bytes.length));
  new Uint8Array(core.memory.buffer, at).set(bytes);
  const fault = faultOf(core.bmmv_decoder_feed(session.decoder, at, bytes.length));
  core.bmmv_release(at);
  const address = core.bmmv_decoder_header(session.decoder) >>> 0;
  if (!address) return { fault };
  const words = new Uint32Array(core.memory.buffer, address);
  if (words[METHOD]) return { fault: faultOf(OTHER_METHOD) };
  /** @param {number} first */
  const byReduction = (first) => [...words.slice(first, first + STAGES)].reverse();
  // A browser may still hold the decoder of version 1, whose header has other words here.
  const features = words[VERSION] === 2 ? words[FEATURES] : 0;
  session.colorSpace = features & DISPLAY_P3 ? "display-p3" : undefined;
  /** @type {Header} */
  const header = {
    width: words[WIDTH],
    height: words[HEIGHT],
    opaque: words[CHANNELS] % 2 > 0,
    sharp: (features & SHARP_LAYER) > 0,
    start: words[CHUNKS_START],
    reduction: words[REDUCTION],
    region: {
      x: words[REGION_X],
      y: words[REGION_Y],
      width: words[REGION_WIDTH],
      height: words[REGION_HEIGHT],
    },
    ends: byReduction(ENDS),
    finished: byReduction(FINISHED),
    area: { width: words[AREA_WIDTH], height: words[AREA_HEIGHT] },
  };
  if (reduction >= 0) decodeAhead(core, session, header, reduction);
  return { header, fault };
}

/**
 * Drawing one pixel of an area decodes all that has arrived for it.
 * @param {Core} core
 * @param {Session} session
 * @param {Header} header
 * @param {number} reduction
 */
function decodeAhead(core, { decoder }, { region, area }, reduction) {
  const at = allocated(core.bmmv_allocate(RGBA));
  for (let y = region.y; y < region.y + region.height; y += area.height) {
    for (let x = region.x; x < region.x + region.width; x += area.width) {
      core.bmmv_decoder_render(decoder, reduction, x >> reduction, y >> reduction, 1, 1, RGBA, at);
    }
  }
  core.bmmv_release(at);
}

/**
 * @param {Core} core
 * @param {Session} session
 * @param {Required<Job>} job
 * @returns {Promise<Reply>}
 */
async function draw(core, session, { reduction, rect: { x, y, width, height }, extent, pixels }) {
  const at = allocated(core.bmmv_allocate(width * height * RGBA));
  const held = () => new Uint8Array(core.memory.buffer, at, width * height * RGBA);
  try {
    if (pixels) {
      held().set(pixels);
    } else {
      const fault = faultOf(
        core.bmmv_decoder_render(session.decoder, reduction, x, y, width, height, RGBA, at),
      );
      if (fault) return { fault };
    }
    if (!extent) return { pixels: held().slice() };
    // Where the core does not reduce the picture, the browser will.
    if (core.bmmv_reduce?.(at, width, height, extent.width, extent.height)) {
      ({ width, height } = extent);
    }
    const { colorSpace } = session;
    const clamped = new Uint8ClampedArray(held());
    const drawing = (session.drawing = new ImageData(clamped, width, height, {
      colorSpace,
    }));
    return { bitmap: await createImageBitmap(drawing) };
  } finally {
    core.bmmv_release(at);
  }
}

/**
 * @param {Required<Session>} session
 * @param {string} type
 * @returns {Promise<Reply>}
 */
async function write({ drawing }, type) {
  const { colorSpace } = drawing;
  const canvas = new OffscreenCanvas(drawing.width, drawing.height);
  const context = canvas.getContext("2d", { colorSpace, willReadFrequently: true });
  // Against fingerprinting, some browsers give noise for whatever is read from a canvas.
  if (!context || context.getImageData(0, 0, 1, 1).data[3]) return {};
  context.putImageData(drawing, 0, 0);
  return { file: await canvas.convertToBlob({ type }) };
}

/**
 * @param {Required<Job> & { module: WebAssembly.Module }} job
 * @returns {Promise<Reply>}
 */
async function work(job) {
  const core = (cores[+job.sharp] ??= /** @type {Core} */ (
    (await WebAssembly.instantiate(job.module)).exports
  ));
  const session = sessions.get(job.id) ?? { decoder: allocated(core.bmmv_decoder_new(MAX_PIXELS)) };
  sessions.set(job.id, session);
  if (job.bytes) return feed(core, session, job);
  if (job.rect) return draw(core, session, job);
  if (job.type) return write(/** @type {Required<Session>} */ (session), job.type);
  core.bmmv_decoder_free(session.decoder);
  sessions.delete(job.id);
  return {};
}

/** Jobs run, and are answered, strictly in order. */
let queue = Promise.resolve();

self.onmessage = ({ data }) => {
  queue = queue
    .then(() => work(data))
    .catch((error) => /** @type {Reply} */ ({ fault: { message: `${error}`, unsupported: true } }))
    .then((reply) => {
      const large = reply.bitmap ?? reply.pixels?.buffer;
      postMessage(reply, { transfer: large ? [large] : [] });
    });
};
postMessage(0);
