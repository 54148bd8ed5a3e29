/** @import { Extent, Fault, Job, Rect, Reply } from "./types.js" */
import { WORKER_TEXT, decoderAddress, workerFromFile } from "./files.js";
import { isSmall } from "./sizes.js";

const MAX_WORKERS = Math.min(4, navigator.hardwareConcurrency || 2);
// WebAssembly memory never shrinks, so an idle worker is ended to give it back.
const IDLE_MS = 10_000;
const YIELD_MS = 400;
// In a file's header. See docs/format.md.
const VERSION_AT = 4;
const FEATURES_AT = 6;
const SHARP_LAYER = 2;

/** The browser cannot draw this file, though the server may. */
export class Unsupported extends Error {}

/** @param {Fault} fault */
export const errorOf = ({ message, unsupported }) =>
  new (unsupported ? Unsupported : Error)(message);

/**
 * Once for all workers, and not by streaming, which needs the right content type.
 * @param {boolean} sharp
 */
async function compile(sharp) {
  const response = await fetch(decoderAddress(sharp), { priority: "high" });
  if (!response.ok) throw new Error(`${response.url} answered ${response.status}`);
  return WebAssembly.compile(await response.arrayBuffer());
}

/** @type {Promise<WebAssembly.Module>[]} The decoder for photos, and the one for sharp layers. */
let modules = [];
/** @type {Set<Lane>} */
const lanes = new Set();
let lastId = 0;

/** @param {boolean} sharp */
const moduleFor = (sharp) => (modules[+sharp] ??= compile(sharp));

/** Asks for the decoder before the picture, since nothing can be drawn without it. */
export const fetchDecoder = () => moduleFor(false).catch(() => {});

/**
 * @param {() => Worker} create
 * @returns {Promise<Worker>}
 */
const started = (create) =>
  new Promise((resolve, reject) => {
    const worker = create();
    worker.onmessage = () => resolve(worker);
    worker.onerror = () => reject("its worker did not start");
  });

let workerBlob = "";
const workerFromText = () =>
  new Worker(
    (workerBlob ||= URL.createObjectURL(new Blob([WORKER_TEXT], { type: "text/javascript" }))),
  );

/** One worker, and the replies that it owes. */
class Lane {
  users = 0;
  timer = 0;
  /** @type {((reply: Reply) => void)[]} */
  #owed = [];
  // A content security policy may allow the page's own files, but no blob.
  #worker = (WORKER_TEXT ? started(workerFromText) : Promise.reject()).catch(() =>
    started(workerFromFile),
  );

  /**
   * @param {Job} job
   * @returns {Promise<Reply>}
   */
  async ask(job) {
    try {
      const [worker, module] = await Promise.all([this.#worker, moduleFor(job.sharp)]);
      worker.onmessage = ({ data }) => this.#owed.shift()?.(data);
      worker.postMessage({ ...job, module });
      return new Promise((resolve) => this.#owed.push(resolve));
    } catch (cause) {
      return { fault: { message: `WebAssembly is unavailable: ${cause}`, unsupported: true } };
    }
  }

  async end() {
    lanes.delete(this);
    // A fault may have been the network's, and the browser's cache has what was not at fault.
    if (!lanes.size) modules = [];
    (await this.#worker.catch(() => {}))?.terminate();
  }
}

/** A decoder in one of a few shared workers. */
export class Decoder {
  #id = ++lastId;
  #lane;
  #sharp = false;
  #small = false;
  /** @type {Promise<void> | undefined} The wait before the last drawing is written as a file. */
  #turn;
  /** @type {Uint8Array | undefined} The first bytes, until they say which decoder they need. */
  #start = new Uint8Array();

  constructor() {
    let [lane] = [...lanes].sort((a, b) => a.users - b.users);
    if (!lane || (lane.users && lanes.size < MAX_WORKERS)) lanes.add((lane = new Lane()));
    clearTimeout(lane.timer);
    lane.users++;
    this.#lane = lane;
    // An empty job fetches the decoder and starts it, while the picture is on its way.
    this.#ask();
  }

  /** @param {Partial<Job>} [job] */
  #ask(job) {
    return this.#lane.ask({ ...job, id: this.#id, sharp: this.#sharp });
  }

  /**
   * After a fault, what came before it can still be drawn.
   * @param {Uint8Array} bytes
   * @param {number} [reduction] a size to decode now, so that its drawing takes less time later
   */
  feed(bytes, reduction) {
    if (this.#start) {
      if (this.#start.length) bytes = Uint8Array.from([...this.#start, ...bytes]);
      this.#start = bytes;
      if (bytes.length <= FEATURES_AT) return this.#ask();
      this.#start = undefined;
      this.#sharp = bytes[VERSION_AT] > 1 && (bytes[FEATURES_AT] & SHARP_LAYER) > 0;
    }
    return this.#ask({ bytes, reduction });
  }

  /**
   * @param {number} reduction
   * @param {Rect} rect in pixels of that size
   * @param {Extent} [extent] what to reduce it to
   */
  async draw(reduction, rect, extent = rect) {
    this.#small = isSmall(extent);
    const { bitmap, fault } = await this.#ask({ reduction, rect, extent });
    if (fault) throw errorOf(fault);
    return /** @type {ImageBitmap} */ (bitmap);
  }

  /**
   * The last drawing as an image file, where the browser can make one.
   * @param {string} type
   */
  async file(type) {
    // Other pictures' drawings go first, but a large picture may be what the page is timed by.
    const yields = this.#small && this.#lane.users > 1;
    await (this.#turn ??= new Promise((resolve) => setTimeout(resolve, yields ? YIELD_MS : 0)));
    return (await this.#ask({ type })).file;
  }

  async close() {
    const lane = this.#lane;
    if (!--lane.users) lane.timer = setTimeout(() => lane.end(), IDLE_MS);
    await this.#turn;
    this.#ask();
  }
}
