/** @import { Extent } from "./types.js" */
import { serverImage } from "./addresses.js";

const STALL_MS = 30_000;
const RETRIES = 4;
const BUSY_RETRIES = 60;

/**
 * The stored picture's size, which a server gives only with a picture that it has drawn.
 * @param {Headers} [headers]
 * @returns {Extent | undefined}
 */
export function storedExtent(headers) {
  const [width, height] = headers?.get("Bmmv-Natural-Size")?.split("x") ?? [];
  return width ? { width: +width, height: +height } : undefined;
}

class Refusal extends Error {
  /**
   * @param {Response} response
   * @param {string} [detail]
   */
  constructor({ status, url, headers }, detail) {
    super(detail ?? `${url} answered ${status}`);
    this.status = status;
    this.final = status < 500 && status !== 429;
    this.wait = Number(headers.get("Retry-After")) * 1000;
  }
}

/** @param {Response} response */
export async function accepted(response) {
  if (response.ok) return response;
  throw new Refusal(response, (await response.json().catch(() => null))?.detail);
}

/**
 * Repeats `attempt` after faults that may pass. A change in `progress` starts the count again.
 * @template T
 * @param {() => Promise<T>} attempt
 * @param {AbortSignal} signal
 * @param {() => number} [progress]
 */
export async function persist(attempt, signal, progress) {
  for (let tries = 0; ; tries++) {
    const before = progress?.();
    try {
      return await attempt();
    } catch (error) {
      if (progress?.() !== before) tries = 0;
      const { final, wait } = /** @type {Refusal} */ (error);
      if (final || signal.aborted || tries >= (wait ? BUSY_RETRIES : RETRIES)) throw error;
      await new Promise((resolve) => setTimeout(resolve, wait || 100 * 3 ** tries));
    }
  }
}

/** The bytes of a file, read as far as they are wanted and resumed after a dropped connection. */
export class Download {
  /** @type {Uint8Array[]} */
  #chunks = [];
  #url = "";
  #start = 0;
  wanted = 0;
  #plain = false;
  /** @type {string | undefined} */
  #total;
  /** @type {AbortController | undefined} */
  #reading;
  #options;
  length = 0;
  /** When the first byte came. */
  began = 0;
  /** @type {Headers | undefined} Of the latest reply. */
  headers;
  /** The host has no more. */
  ended = false;
  /** @type {unknown} */
  failure;
  onchange = () => {};

  /** @param {RequestInit} [options] of every request */
  constructor(options) {
    this.#options = options;
  }

  /**
   * Takes the next bytes from another address.
   * @param {string} url
   * @param {boolean} [plain] ask with no range, which every browser caches
   */
  follow(url, plain = false) {
    this.stop();
    this.#url = url;
    this.#plain = plain;
    this.#start = this.length;
    this.#total = undefined;
    this.ended = false;
    return this;
  }

  /** @param {number} length */
  async want(length) {
    this.wanted = length;
    if (this.#reading || this.ended || this.failure || this.length >= length) return;
    const { signal } = (this.#reading = new AbortController());
    let failure;
    try {
      await persist(
        () => this.#read(signal),
        signal,
        () => this.length,
      );
    } catch (error) {
      failure = error;
    }
    if (signal.aborted) return;
    this.failure = failure;
    this.#reading = undefined;
    this.onchange();
  }

  stop() {
    this.#reading?.abort();
    this.#reading = undefined;
    this.onchange();
  }

  /**
   * A copy of the bytes held between two offsets.
   * @param {number} start
   * @param {number} end
   */
  slice(start, end) {
    const bytes = new Uint8Array(end - start);
    let at = 0;
    for (const chunk of this.#chunks) {
      if (at < end && at + chunk.length > start) {
        bytes.set(chunk.subarray(Math.max(0, start - at), end - at), Math.max(0, at - start));
      }
      at += chunk.length;
    }
    return bytes;
  }

  /** @param {AbortSignal} signal */
  async #read(signal) {
    const before = this.length;
    const held = before - this.#start;
    const plain = this.#plain && !held;
    const last = this.wanted - this.#start - 1;
    // A stream has no ranges, but the file beside it has the same bytes.
    const url =
      held && serverImage(this.#url) ? this.#url.replace(/\/stream(?=$|[?#])/, ".bmmv") : this.#url;
    const response = await fetch(url, {
      ...this.#options,
      signal,
      // Any other header, If-Range among them, would cost a preflight.
      headers: plain ? {} : { Range: `bytes=${held}-${last < Infinity ? last : ""}` },
    });
    if (response.status !== 416) {
      const { body, headers, status } = await accepted(response);
      this.headers = headers;
      // Dates and tags differ between the mirrors of one file, but its length does not.
      const total = headers.get("Content-Range")?.split("/")[1];
      if (total && total !== (this.#total ??= total)) {
        throw new Refusal(response, `${url} changed while it was being read`);
      }
      // A host with no ranges sends everything, and all of it is kept so as to ask only once.
      await this.#keep(body?.getReader(), status === 206 ? 0 : held, plain, signal);
    }
    this.ended = this.length === before;
  }

  /**
   * @param {ReadableStreamDefaultReader<Uint8Array> | undefined} reader
   * @param {number} skip bytes that are already held
   * @param {boolean} stopEarly
   * @param {AbortSignal} signal
   */
  async #keep(reader, skip, stopEarly, signal) {
    while (reader) {
      let stalled = false;
      const timer = setTimeout(() => ((stalled = true), reader.cancel()), STALL_MS);
      const { value } = await reader.read().finally(() => clearTimeout(timer));
      signal.throwIfAborted();
      if (stalled) throw new Error(`${this.#url} stalled`);
      if (!value) return;
      const fresh = value.subarray(skip);
      skip -= value.length - fresh.length;
      this.began ||= performance.now();
      this.#chunks.push(fresh);
      this.length += fresh.length;
      this.onchange();
      if (stopEarly && this.length > this.wanted) return reader.cancel();
    }
  }
}
