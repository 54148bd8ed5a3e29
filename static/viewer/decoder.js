/** @import { Extent, Fault, Job, Rect, Reply } from "./types.js" */
import { WORKER_TEXT, decoderUrl, workerFromFile } from "./files.js";
import { joined } from "./http.js";
import { lastByteAt } from "./link.js";
import { areaOf } from "./sizes.js";
import { nextTask, sleep } from "./tasks.js";

const MAX_WORKERS = Math.min(4, navigator.hardwareConcurrency || 2);
// WebAssembly memory never shrinks, so an idle worker is ended to give it back.
const IDLE_MS = 10_000;
// Writing a picture as a file waits for other pictures' drawings, but only for so many pauses.
const PAUSES = 10;
const PAUSE_MS = 150;
// Any drawing takes as long as this many pixels more would.
const OVERHEAD_PIXELS = 2 ** 16;
const LEAST_HALVED_PIXELS = 2 ** 17;
// The decoder's download has stalled after this many checks. A clock would also count a frozen tab.
const STALL_CHECKS = 6;
const CHECK_MS = 500;
// For this long after the network has failed, the decoder is not asked for again.
const RETRY_MS = 1000;
// In a file's header. See docs/format.md.
const VERSION_AT = 4;
const FEATURES_AT = 6;
const DISPLAY_P3 = 1;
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
  let idleChecks = 0;
  let seenAt = 0;
  const watch = setInterval(() => {
    // While pictures' bytes come, the decoder may only be waiting behind them.
    if (seenAt < lastByteAt) idleChecks = 0;
    seenAt = lastByteAt;
    if (++idleChecks > STALL_CHECKS) fetching.abort(new TypeError(`${url} stalled`));
  }, CHECK_MS);
  try {
    const { ok, status, body } = await fetch(url, { priority: "high", signal: fetching.signal });
    if (!ok || !body) throw new Error(`${url} answered ${status}`);
    for (let reader = body.getReader(), chunk; (chunk = (await reader.read()).value);) {
      chunks.push(chunk);
      idleChecks = 0;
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
let largestWritten = 0;
/** How long the last drawing took. The first is the slowest. */
export let msPerPixel = 1 / 2000;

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
  #timer = 0;
  /** @type {((reply: Reply) => void)[]} */
  #owed = [];
  // The pictures' requests go out first. A content security policy may allow files but no blob.
  #worker = nextTask()
    .then(() => started(WORKER_TEXT ? workerFromText : workerFromFile))
    .catch(() => started(workerFromFile));

  /**
   * The one with the fewest users, or a new one.
   * @param {Thread} [taken] not this one
   */
  static take(taken) {
    let [thread] = [...threads].filter((each) => each !== taken).sort((a, b) => a.users - b.users);
    if (!thread || (thread.users && threads.size < MAX_WORKERS)) {
      threads.add((thread = new Thread()));
    }
    clearTimeout(thread.#timer);
    thread.users++;
    return thread;
  }

  /**
   * @param {Job} job
   * @returns {Promise<Reply>}
   */
  async ask(job) {
    try {
      const [worker, module] = await Promise.all([this.#worker, moduleFor(job.sharp)]);
      worker.onmessage = ({ data }) => this.#owed.shift()?.(data);
      worker.postMessage({ ...job, module }, job.pixels ? [job.pixels.buffer] : []);
      return new Promise((resolve) => this.#owed.push(resolve));
    } catch (cause) {
      const message = `WebAssembly is unavailable: ${cause}`;
      return { fault: { message, unsupported: true, temporary: cause instanceof TypeError } };
    }
  }

  release() {
    if (--this.users) return;
    this.#timer = setTimeout(async () => {
      threads.delete(this);
      (await this.#worker.catch(() => {}))?.terminate();
    }, IDLE_MS);
  }
}

/** A decoder in one of a few shared workers. */
export class Decoder {
  #id = ++lastId;
  #thread;
  #helper;
  #features = 0;
  #drawnPixels = 0;
  /** @type {Promise<unknown> | undefined} The last drawing is being written as a file. */
  #writing;
  /** @type {Uint8Array | undefined} The first bytes, until they say which decoder they need. */
  #start = new Uint8Array();

  /** @param {boolean} [inHalves] a second worker draws the lower half of each large drawing */
  constructor(inHalves) {
    this.#thread = Thread.take();
    if (inHalves && MAX_WORKERS > 1) this.#helper = Thread.take(this.#thread);
    // An empty job fetches the decoder and starts it, while the picture is on its way.
    this.#tell();
  }

  /** @param {Partial<Job>} [job] */
  #ask(job, thread = this.#thread) {
    return thread.ask({ ...job, id: this.#id, sharp: (this.#features & SHARP_LAYER) > 0 });
  }

  /**
   * Gives a job to the helper too.
   * @param {Partial<Job>} [job]
   */
  #tell(job) {
    if (this.#helper) this.#ask(job, this.#helper);
    return this.#ask(job);
  }

  /**
   * After a fault, what came before it can still be drawn.
   * @param {Uint8Array} bytes
   * @param {number} [reduction] a size to decode now if the worker is idle, to save time later
   */
  feed(bytes, reduction) {
    if (this.#start) {
      this.#start = bytes = joined([this.#start, bytes]);
      if (bytes.length <= FEATURES_AT) return this.#ask();
      this.#start = undefined;
      this.#features = bytes[VERSION_AT] > 1 ? bytes[FEATURES_AT] : 0;
    }
    const idle = this.#helper || this.#thread.users < 2;
    return this.#tell({ bytes, reduction: idle ? reduction : undefined });
  }

  /**
   * @param {number} reduction
   * @param {Rect} rect in pixels of that size
   * @param {Extent} [extent] what to reduce it to
   */
  async draw(reduction, rect, extent = rect) {
    const start = performance.now();
    const pixels = await this.#pixels(reduction, rect);
    const { bitmap, fault } = await this.#ask({ reduction, rect, extent, pixels });
    if (fault) throw errorOf(fault);
    msPerPixel = (performance.now() - start) / (areaOf(rect) + OVERHEAD_PIXELS);
    this.#drawnPixels = areaOf(extent);
    return /** @type {ImageBitmap} */ (bitmap);
  }

  /**
   * Draws the bare pixels, where one worker cannot do it all. After a fault there are none.
   * @param {number} reduction
   * @param {Rect} rect
   */
  async #pixels(reduction, rect) {
    const halved = this.#helper && areaOf(rect) >= LEAST_HALVED_PIXELS;
    const converts = this.#features & DISPLAY_P3 && !("colorSpace" in ImageData.prototype);
    if (!halved && !converts) return undefined;
    const height = halved ? rect.height >> 1 : rect.height;
    const lower = { ...rect, y: rect.y + height, height: rect.height - height };
    const [above, below, srgb] = await Promise.all([
      this.#ask({ reduction, rect: { ...rect, height } }),
      halved ? this.#ask({ reduction, rect: lower }, this.#helper) : { pixels: new Uint8Array() },
      converts && import("./srgb.js").catch(() => {}),
    ]);
    const pixels = above.pixels && below.pixels && joined([above.pixels, below.pixels]);
    if (pixels && srgb) srgb.toSrgb(pixels);
    return pixels;
  }

  /**
   * The last drawing as an image file, where the browser can make one.
   * @param {string} type
   */
  file(type) {
    const written = this.#lull().then(() => this.#ask({ type }));
    this.#writing = Promise.all([this.#writing, written]);
    return written.then(({ file }) => file);
  }

  /** The largest picture does not wait, since the page may be timed by it. */
  async #lull() {
    if (this.#drawnPixels > largestWritten) return (largestWritten = this.#drawnPixels);
    for (let pause = 0; pause < PAUSES; pause++) {
      await sleep(PAUSE_MS);
      if ([...threads].every(({ users }) => !users)) break;
    }
  }

  async close() {
    this.#thread.release();
    this.#helper?.release();
    await this.#writing;
    this.#tell();
  }
}
