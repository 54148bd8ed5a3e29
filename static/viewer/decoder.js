/** @import { Fault, Job, Rect, Reply } from "./types.js" */

const MAX_WORKERS = Math.min(4, navigator.hardwareConcurrency || 2);
// WebAssembly memory never shrinks, so an idle worker is ended to give it back.
const IDLE_MS = 10_000;

/** The browser cannot draw this file, though the server may. */
export class Unsupported extends Error {}

/** @param {Fault} fault */
export const errorOf = ({ message, unsupported }) =>
  new (unsupported ? Unsupported : Error)(message);

/** @param {string} name */
async function fetchFile(name) {
  const response = await fetch(new URL(name, import.meta.url));
  if (!response.ok) throw new TypeError(`${response.url} answered ${response.status}`);
  return response;
}

// Compiled once for all workers, and not by streaming, which needs the right content type.
const compile = async () =>
  WebAssembly.compile(await (await fetchFile("../bmmv.wasm")).arrayBuffer());

async function workerAddress() {
  const url = new URL("worker.js", import.meta.url);
  if (url.origin === self.origin) return url;
  const source = await (await fetchFile(url.href)).text();
  return URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
}

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiled;
/** @type {Promise<URL | string> | undefined} */
let address;
/** @type {Set<Lane>} */
const lanes = new Set();
let lastId = 0;

/** One worker, and the replies that it owes. */
class Lane {
  users = 0;
  timer = 0;
  /** @type {((reply: Reply) => void)[]} */
  #owed = [];
  /** @type {Reply | undefined} */
  #broken;
  #worker = this.#start().catch((error) => {
    // A network fault may pass; a blocked or missing feature will not.
    if (error instanceof TypeError) compiled = address = undefined;
    this.#break(error);
  });

  async #start() {
    const [module, worker] = await Promise.all([
      (compiled ??= compile()),
      (address ??= workerAddress()).then((url) => {
        const started = new Worker(url);
        started.onmessage = ({ data }) => this.#owed.shift()?.(data);
        started.onerror = () => this.#break("its worker did not start");
        compiled?.catch(() => started.terminate());
        return started;
      }),
    ]);
    worker.postMessage(module);
    return worker;
  }

  /** @param {unknown} cause */
  #break(cause) {
    this.#broken = {
      fault: { message: `WebAssembly is unavailable: ${cause}`, unsupported: true },
    };
    for (const resolve of this.#owed.splice(0)) resolve(this.#broken);
    this.end();
  }

  /**
   * @param {Job} job
   * @returns {Promise<Reply>}
   */
  async ask(job) {
    const worker = await this.#worker;
    if (this.#broken) return this.#broken;
    worker?.postMessage(job, job.bytes ? [job.bytes.buffer] : []);
    return new Promise((resolve) => this.#owed.push(resolve));
  }

  async end() {
    lanes.delete(this);
    (await this.#worker)?.terminate();
  }
}

/** A decoder in one of a few shared workers. */
export class Decoder {
  #id = ++lastId;
  #lane;

  constructor() {
    let [lane] = [...lanes].sort((a, b) => a.users - b.users);
    if (!lane || (lane.users && lanes.size < MAX_WORKERS)) lanes.add((lane = new Lane()));
    clearTimeout(lane.timer);
    lane.users++;
    this.#lane = lane;
  }

  /**
   * Takes the bytes' buffer. After a fault, what came before it can still be drawn.
   * @param {Uint8Array} bytes
   */
  feed(bytes) {
    return this.#lane.ask({ id: this.#id, bytes });
  }

  /**
   * @param {number} reduction
   * @param {Rect} rect in pixels of that size
   */
  async draw(reduction, rect) {
    const { bitmap, fault } = await this.#lane.ask({ id: this.#id, reduction, rect });
    if (fault) throw errorOf(fault);
    return /** @type {ImageBitmap} */ (bitmap);
  }

  close() {
    const lane = this.#lane;
    lane.ask({ id: this.#id });
    if (!--lane.users) lane.timer = setTimeout(() => lane.end(), IDLE_MS);
  }
}
