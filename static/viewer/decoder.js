/** @import { Extent, Fault, Job, Rect, Reply } from "./types.js" */
import { WORKER_TEXT, decoderUrl, workerFromFile } from "./files.js";
import { joined } from "./http.js";
import { lastByteAt } from "./link.js";
import { isSmall } from "./sizes.js";

const MAX_WORKERS = Math.min(4, navigator.hardwareConcurrency || 2);
// WebAssembly memory never shrinks, so an idle worker is ended to give it back.
const IDLE_MS = 10_000;
const YIELD_MS = 400;
const STALL_MS = 3000;
// For this long after the network has failed, the decoder is not asked for again.
const RETRY_MS = 1000;
// In a file's header. See docs/format.md.
const VERSION_AT = 4;
const FEATURES_AT = 6;
const SHARP_LAYER = 2;

/** The browser cannot draw this file, though the server may. */
export class Unsupported extends Error {}

/** @param {Fault} fault */
export const errorOf = ({ message, unsupported, temporary }) =>
  Object.assign(new (unsupported ? Unsupported : Error)(message), { temporary });

/**
 * Once for all workers, and not by streaming, which needs the right content type.
 * @param {boolean} sharp
 */
async function compile(sharp) {
  const url = decoderUrl(sharp);
  const fetching = new AbortController();
  const chunks = [];
  let activeAt = performance.now();
  // While pictures' bytes come, the decoder may only be waiting behind them.
  const watch = setInterval(() => {
    if (performance.now() - Math.max(activeAt, lastByteAt) < STALL_MS) return;
    fetching.abort(new TypeError(`${url} stalled`));
  }, STALL_MS / 6);
  try {
    const { ok, status, body } = await fetch(url, { priority: "high", signal: fetching.signal });
    if (!ok || !body) throw new Error(`${url} answered ${status}`);
    for (let reader = body.getReader(), chunk; (chunk = (await reader.read()).value);) {
      chunks.push(chunk);
      activeAt = performance.now();
    }
  } catch (error) {
    setTimeout(() => delete modules[+sharp], RETRY_MS);
    throw error;
  } finally {
    clearInterval(watch);
  }
  return WebAssembly.compile(joined(chunks));
}

/** @type {Promise<WebAssembly.Module>[]} The decoder for photos, and the one for sharp layers. */
const modules = [];
/** @type {Set<Thread>} */
const threads = new Set();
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
class Thread {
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
      const message = `WebAssembly is unavailable: ${cause}`;
      return { fault: { message, unsupported: true, temporary: cause instanceof TypeError } };
    }
  }

  async end() {
    threads.delete(this);
    (await this.#worker.catch(() => {}))?.terminate();
  }
}

/** A decoder in one of a few shared workers. */
export class Decoder {
  #id = ++lastId;
  #thread;
  #sharp = false;
  #small = false;
  /** @type {Promise<void> | undefined} The wait before the last drawing is written as a file. */
  #turn;
  /** @type {Uint8Array | undefined} The first bytes, until they say which decoder they need. */
  #start = new Uint8Array();

  constructor() {
    let [thread] = [...threads].sort((a, b) => a.users - b.users);
    if (!thread || (thread.users && threads.size < MAX_WORKERS))
      threads.add((thread = new Thread()));
    clearTimeout(thread.timer);
    thread.users++;
    this.#thread = thread;
    // An empty job fetches the decoder and starts it, while the picture is on its way.
    this.#ask();
  }

  /** @param {Partial<Job>} [job] */
  #ask(job) {
    return this.#thread.ask({ ...job, id: this.#id, sharp: this.#sharp });
  }

  /**
   * After a fault, what came before it can still be drawn.
   * @param {Uint8Array} bytes
   * @param {number} [reduction] a size to decode now, so that its drawing takes less time later
   */
  feed(bytes, reduction) {
    if (this.#start) {
      this.#start = bytes = joined([this.#start, bytes]);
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
    const yields = this.#small && this.#thread.users > 1;
    await (this.#turn ??= new Promise((resolve) => setTimeout(resolve, yields ? YIELD_MS : 0)));
    return (await this.#ask({ type })).file;
  }

  async close() {
    const thread = this.#thread;
    if (!--thread.users) thread.timer = setTimeout(() => thread.end(), IDLE_MS);
    await this.#turn;
    this.#ask();
  }
}
