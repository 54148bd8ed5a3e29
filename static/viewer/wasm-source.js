/** @import { Header, Reply, Source, View } from "./types.js" */
import { Decoder, errorOf } from "./decoder.js";
import { Download, serverImage } from "./download.js";
import { FIRST, nextStage, reduced, sizeName } from "./sizes.js";

// Holds any header, and usually a first picture.
const HEADER_BYTES = 256;
// A box of more pixels asks at once for half a bit each, rather than wait for the header.
const LARGE_BOX = 2 ** 17;
// More bytes by this factor are a visible gain, and are drawn at once. Fewer wait for a rest.
const GAIN = 1.1;
const REST_MS = 500;

/**
 * Decodes a file in the browser while it arrives.
 * @implements {Source}
 */
export class WasmSource {
  #url;
  #stream;
  #canCut;
  #download;
  /** @type {number | undefined} The reduction of the last cut asked for. */
  #cut;

  /** @param {string} url */
  constructor(url) {
    this.#url = url.split("#")[0];
    this.#stream = /\/stream($|\?)/.test(this.#url);
    this.#canCut = Boolean(serverImage(url)) && !this.#url.includes("?");
    this.#download = new Download().follow(url, this.#stream);
  }

  /**
   * @param {number} reduction
   * @param {number} [have] the cut that is held; with none, the bytes start again
   */
  #askForCut(reduction, have) {
    let url = `${this.#url}?size=${sizeName(reduction)}`;
    if (have) url += `&have=${sizeName(have)}`;
    else this.#download = new Download();
    this.#cut = reduction;
    this.#download.follow(url, true).want(Infinity);
  }

  /** @param {View} view */
  #begin(view) {
    const fixed = view.fixed();
    const pixels = view.pixels();
    if (this.#canCut && fixed && this.#cut === undefined) this.#askForCut(fixed);
    else if (this.#stream || this.#cut) this.#download.want(Infinity);
    else this.#download.want(pixels > LARGE_BOX ? pixels >> 4 : HEADER_BYTES);
  }

  /**
   * Leaves the file for a cut, which lacks the finer layers, unless the file is nearly there.
   * @param {Header} header
   * @param {number} target
   */
  #leaveForCut({ finished }, target) {
    if (!target || !this.#canCut || this.#stream || this.#cut !== undefined) return false;
    if (finished[Math.min(target, FIRST)] <= 2 * this.#download.length) return false;
    this.#download.stop();
    this.#askForCut(target);
    return true;
  }

  /**
   * Asks for the bytes that `target` lacks, and gives the length at which it will be finished.
   * @param {Header} header
   * @param {number} target
   * @param {number} fed the bytes that the header was read from
   */
  #pursue({ reduction, finished }, target, fed) {
    const { length, ended } = this.#download;
    // A cut is read whole, since only a whole one can be added to.
    let goal = finished[reduction ? 0 : Math.min(target, FIRST)];
    if (this.#cut !== undefined && reduction) {
      if (reduction > this.#cut) goal = ended ? length : Infinity;
      else if (target < reduction && length >= goal) {
        this.#askForCut(target, reduction);
        goal = Infinity;
      }
    }
    if (goal < Infinity || fed === length) this.#download.want(goal);
    return goal;
  }

  /**
   * @param {View} view
   * @param {AbortSignal} signal
   */
  async show(view, signal) {
    signal.onabort = () => this.#download.stop();
    this.#download.failure = undefined;
    if (!this.#download.length) this.#begin(view);
    for (let drawn = 0; ;) {
      const decoder = new Decoder();
      try {
        const shown = await this.#decode(decoder, view, signal, drawn);
        if (shown !== undefined) return shown;
        drawn = HEADER_BYTES;
      } catch (error) {
        if (!signal.aborted) this.#download.stop();
        throw error;
      } finally {
        decoder.close();
      }
    }
  }

  /**
   * Gives the reduction shown, or nothing after leaving the file for a cut.
   * @param {Decoder} decoder
   * @param {View} view
   * @param {AbortSignal} signal
   * @param {number} drawn the length that the picture on show was drawn from
   */
  async #decode(decoder, view, signal, drawn) {
    const download = this.#download;
    /** @type {Reply} */
    let reply = {};
    let fed = 0;
    let restUntil = 0;
    for (;;) {
      const changed = new Promise((resolve) => (download.onchange = () => resolve(0)));
      const { length, ended, failure } = download;
      if (fed < length) reply = await decoder.feed(download.slice(fed, (fed = length)));
      signal.throwIfAborted();
      const { header, fault } = reply;
      const error = fault ? errorOf(fault) : failure;
      if (!header) {
        if (error || ended) throw error ?? new Error("the file ends inside its header");
        if (!download.busy && length === download.length) download.want(length + HEADER_BYTES);
        await changed;
        continue;
      }

      const wanted = view.target(header.region);
      const target = this.#cut === undefined ? Math.max(wanted, header.reduction) : wanted;
      const leave = !error && this.#leaveForCut(header, target);
      const goal = leave ? Infinity : this.#pursue(header, target, fed);
      const last = fed >= goal || (ended && download.ended) || error;
      const next = nextStage(view.reached, target);
      const end = next > FIRST ? goal : header.ends[next];
      const staged = next >= Math.max(target, header.reduction) && fed >= end;
      const reduction = last && !staged ? target : Math.max(next, target);
      const rest = fed > drawn ? restUntil - performance.now() : Infinity;

      if (staged || last || fed > GAIN * drawn || rest <= 0) {
        const rect = reduced(header.region, reduction);
        const bitmap = await decoder.draw(reduction, rect);
        signal.throwIfAborted();
        view.paint(bitmap);
        drawn = fed;
        restUntil = performance.now() + REST_MS;
        const { width, height } = rect;
        if (staged) view.announce(reduction, { width, height, bytes: end, decoder: "wasm" });
        if (last && reduction === target) {
          if (error && (fault || fed < goal)) throw error;
          return target;
        }
      } else if (!leave) {
        const rested = new Promise((resolve) => rest < Infinity && setTimeout(resolve, rest));
        await Promise.race([changed, rested]);
      }
      if (leave) return undefined;
    }
  }
}
