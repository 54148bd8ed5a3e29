/** @import { LinkUser } from "./types.js" */
import { accepted, joined, persist } from "./http.js";
import { LAST_WAVE, noteBytes, turnFor, withdraw } from "./link.js";
import { serverImage, withOptions } from "./urls.js";

const STALL_MS = 30_000;
// Giving up a request may cost its connection, so one with less than this to go is let finish.
const SHORT_BYTES = 8000;

/**
 * The bytes of a file, read as far as they are wanted and resumed after a dropped connection.
 * @implements {LinkUser}
 */
export class Download {
  /** @type {Uint8Array[]} */
  #chunks = [];
  #url = "";
  /** The bytes that came from earlier URLs. */
  #start = 0;
  #plain = false;
  /** @type {(string | null | undefined)[]} The file's length and ETag, as they were first given. */
  #version = [];
  /** @type {AbortController | undefined} */
  #reading;
  /** Whether a request has been sent, and is not finished. */
  #busy = false;
  #options;
  wanted = 0;
  length = 0;
  activeAt = 0;
  drawings = 0;
  /** @type {string[]} The values of `part=` that are still to be asked for. */
  parts = [];
  /** @type {number[]} Without parts: the offsets at which the ranges of the early waves end. */
  waveEnds = [];
  /** The wave of a request that is for all the rest. */
  wave = 0;
  /** The offset at which the reply that is coming in will end, or 0. */
  replyEnd = 0;
  /** @type {Headers | undefined} Of the first reply. */
  headers;
  /** The host has no more. */
  ended = false;
  /** @type {unknown} */
  failure;
  onchange = () => {};

  /** @param {RequestInit} [options] of every request */
  constructor(options, distance = () => 0) {
    this.#options = options;
    this.distance = distance;
  }

  /**
   * Takes the next bytes from another URL.
   * @param {string} url
   * @param {boolean} [plain] ask with no range, which every browser caches
   */
  follow(url, plain = false) {
    this.stop();
    this.#url = url;
    this.#plain = plain;
    this.#start = this.length;
    this.#version = [];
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
        () => (this.parts.length ? this.#readParts(signal) : this.#readRanges(signal)),
        signal,
        () => this.length,
      );
    } catch (error) {
      failure = error;
    }
    if (signal.aborted) return;
    this.failure = failure;
    this.stop();
  }

  stop() {
    this.#reading?.abort();
    this.#reading = undefined;
    this.replyEnd = 0;
    this.#busy = false;
    withdraw(this);
    this.onchange();
  }

  missing() {
    return Math.min(this.wanted, this.#start + Number(this.#version[0])) - this.length;
  }

  giveWay() {
    if (!this.#busy || this.missing() < SHORT_BYTES) return;
    this.stop();
    this.want(this.wanted);
  }

  /**
   * A copy of the bytes held between two offsets.
   * @param {number} start
   * @param {number} end
   */
  slice(start, end) {
    return joined(this.#chunks, start, end);
  }

  /**
   * @param {string} url
   * @param {number} wave
   * @param {AbortSignal} signal
   * @param {HeadersInit} [headers]
   */
  async #fetch(url, wave, signal, headers) {
    signal.throwIfAborted();
    await turnFor(this, wave);
    this.#busy = true;
    const priority = this.#options?.priority ?? (wave < LAST_WAVE ? "auto" : "low");
    return fetch(url, { ...this.#options, priority, signal, headers });
  }

  /**
   * All are asked for at once, so that the link is never idle between them.
   * @param {AbortSignal} signal
   */
  async #readParts(signal) {
    const asking = new AbortController();
    signal.onabort = () => asking.abort();
    const replies = this.parts.map((part) =>
      this.#fetch(withOptions(this.#url, { part }), +part[0] - 1, asking.signal),
    );
    Promise.allSettled(replies);
    try {
      for (const reply of replies) {
        const response = await accepted(await reply);
        const [start = 0, total] = response.headers.get("Bmmv-Part")?.split("/") ?? [];
        // A host that knows no parts sends the whole file for each.
        if (!total) {
          this.parts = [];
          for (const other of replies) {
            if (other !== reply) other.then(({ body }) => body?.cancel()).catch(() => {});
          }
        }
        await this.#keep(response, +start, total, signal);
        if (!this.parts.shift()) return;
      }
    } catch (error) {
      asking.abort();
      // Only a range can go on from the middle of a part.
      if (!signal.aborted && this.length) this.parts = [];
      throw error;
    }
  }

  /** @param {AbortSignal} signal */
  async #readRanges(signal) {
    for (;;) {
      const before = this.length;
      const held = before - this.#start;
      const wave = this.waveEnds.findIndex((end) => end > before);
      const end = Math.min(this.wanted, this.waveEnds[wave] ?? Infinity) - this.#start;
      const whole = this.#plain && !held && wave < 0;
      // A stream has no ranges, but the file beside it has the same bytes.
      const url =
        held && serverImage(this.#url) ? this.#url.replace(/\/stream(?=$|\?)/, ".bmmv") : this.#url;
      // Any other header, If-Range among them, would cost a preflight.
      const range = whole ? undefined : { Range: `bytes=${held}-${end < Infinity ? end - 1 : ""}` };
      const response = await this.#fetch(url, wave < 0 ? this.wave : wave, signal, range);
      const { status, headers } = response;
      if (status !== 416) {
        await accepted(response);
        const total = headers.get("Content-Range")?.split("/")[1];
        await this.#keep(response, status === 206 ? held : 0, total, signal, whole);
      }
      const total = Number(this.#version[0]);
      this.ended = this.length === before || this.length - this.#start >= total;
      if (wave < 0 || this.ended || status !== 206 || this.length >= this.wanted) return;
    }
  }

  /**
   * A host with no ranges sends everything, and all of it is kept so as to ask only once.
   * @param {Response} response
   * @param {number} start the offset of its first byte
   * @param {string | undefined} total the file's length, if the reply gives it
   * @param {AbortSignal} signal
   * @param {boolean} [stopEarly]
   */
  async #keep({ body, headers }, start, total, signal, stopEarly) {
    let skip = this.length - this.#start - start;
    // Another origin shows its ETag only if it chooses to, but always its date.
    const version = [
      total,
      (headers.get("ETag") ?? headers.get("Last-Modified"))?.replace("W/", ""),
    ];
    if (skip < 0 || version.some((now, index) => now && now !== (this.#version[index] ??= now))) {
      const message = `${this.#url} keeps changing`;
      throw Object.assign(new Error(message), { changed: true, temporary: false });
    }
    this.headers ??= headers;
    this.replyEnd = this.#start + start + Number(headers.get("Content-Length") ?? Infinity);
    for (const reader = body?.getReader(); reader;) {
      let stalled = false;
      const timer = setTimeout(() => ((stalled = true), reader.cancel()), STALL_MS);
      const { value } = await reader.read().finally(() => clearTimeout(timer));
      signal.throwIfAborted();
      if (stalled) throw new Error(`${this.#url} stalled`);
      if (!value) break;
      const fresh = value.subarray(skip);
      skip -= value.length - fresh.length;
      noteBytes(this, value.length);
      this.#chunks.push(fresh);
      this.length += fresh.length;
      this.onchange();
      if (stopEarly && this.length > this.wanted) return reader.cancel();
    }
    this.replyEnd = 0;
    this.onchange();
  }
}
