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
  if (!response.ok) throw new Error(`${response.url} answered ${response.status}`);
  return response;
}

// Compiled once for all workers, and not by streaming, which needs the right content type.
const compile = async () =>
  WebAssembly.compile(await (await fetchFile("../bmmv.wasm")).arrayBuffer());

// A worker cannot start from another origin's address.
async function workerAddress() {
  const url = new URL("worker.js", import.meta.url);
  if (url.origin === self.origin) return url;
  return URL.createObjectURL(await (await fetchFile(url.href)).blob());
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
  /** @type {Worker | undefined} */
  #worker;
  #ready = Promise.all([(compiled ??= compile()), this.#start()])
    .then(([module]) => this.#worker?.postMessage(module))
    .catch((error) => this.#break(error));

  async #start() {
    this.#worker = new Worker(await (address ??= workerAddress()));
    this.#worker.onmessage = ({ data }) => this.#owed.shift()?.(data);
    this.#worker.onerror = () => this.#break("its worker did not start");
  }

  /** @param {unknown} cause */
  #break(cause) {
    const message = `WebAssembly is unavailable: ${cause}`;
    this.#broken = { fault: { message, unsupported: true } };
    for (const resolve of this.#owed.splice(0)) resolve(this.#broken);
  }

  /**
   * @param {Job} job
   * @returns {Promise<Reply>}
   */
  async ask(job) {
    await this.#ready;
    if (this.#broken) return this.#broken;
    this.#worker?.postMessage(job, job.bytes ? [job.bytes.buffer] : []);
    return new Promise((resolve) => this.#owed.push(resolve));
  }

  end() {
    lanes.delete(this);
    // The fault may have been the network's.
    if (this.#broken) compiled = address = undefined;
    this.#worker?.terminate();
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
