/** @import { Aim, Failure, Header, Source, View } from "./types.js" */
import { fetchDecoder } from "./decoder.js";
import { Download } from "./download.js";
import { storedExtent } from "./http.js";
import { HEADER_BYTES, play } from "./playback.js";
import { lengthFor, reductionToScale } from "./prefix-length.js";
import { nameOf } from "./saving.js";
import {
  FIRST,
  canvasReduction,
  extentIn,
  optionsFor,
  outgrows,
  reduced,
  reductionFor,
  scaleIn,
  sizeName,
} from "./sizes.js";
import { isImgix, isOnServer, isOpen, ordinary, withOptions } from "./urls.js";
import { divide, preloadOf } from "./waves.js";

// The first range of a static file, in bytes for each pixel of the box. Most pictures need more.
const FIRST_RANGE = 1 / 16;
// A rendition whose start is preloaded is taken if it is at most this much wider than the box.
const PRELOAD_EXCESS = 1.3;

/**
 * Chooses what to ask for, and decodes it in the browser.
 * @implements {Source}
 */
export class WasmSource {
  #url;
  #view;
  /** The server takes options. It is cleared when a reply shows that it does not. */
  #open;
  #download = new Download();
  /** The same for `part=`. */
  #hasParts;
  /** The file has changed under an earlier download, so the next is whole and from the host. */
  #afresh = false;
  /** The URL that the download follows. */
  #followed = "";
  /** @type {{ width: number, height?: number } | undefined} The rendition that was asked for. */
  #asked;
  /** @type {number | undefined} The reduction of the cut that was asked for. */
  #cut;
  /** @type {Header | undefined} Set while the download has all that was last aimed at. */
  #header;
  /** The aim that the picture on show was drawn for, as text. */
  #reached = "";
  name = "";
  /** @type {string | undefined} */
  ordinary;

  /**
   * @param {string} url
   * @param {View} view
   */
  constructor(url, view) {
    fetchDecoder();
    this.#url = url;
    this.#view = view;
    this.#open = !view.listed() && isOpen(url);
    this.#hasParts = isOnServer(url);
  }

  /**
   * The URL of a rendition for the box, unless the present one is the best to be had.
   * @returns {string | undefined}
   */
  #rendition() {
    const view = this.#view;
    const header = this.#header;
    const box = view.box();
    const picture = storedExtent(this.#download.headers) ?? header;
    if (header) {
      const held = reduced(header, header.reduction);
      const { width = 0, height } = this.#asked ?? {};
      // A server may have a widest rendition, and would only send it again.
      const capped = held.width < width - 1 && held.height < (height || Infinity) - 1;
      if (capped || !outgrows(box, held, picture)) return undefined;
    } else if (!this.#followed) {
      const [preload, part] = preloadOf(this.#url)?.split("&part=") ?? [];
      const excess = Number(/\d*$/.exec(preload)) / box.width;
      const fits = !part || (excess >= 1 && excess < PRELOAD_EXCESS);
      if (preload > this.#url && fits) return preload;
    }
    return withOptions(this.#url, {
      ...(this.#asked = optionsFor(box, picture)),
      quality: /[?&]q(uality)?=/.test(this.#url) ? 0 : view.quality(),
    });
  }

  /** Starts on another URL, unless the present one has what the box needs. */
  #steer() {
    const view = this.#view;
    const header = this.#header;
    const fixed = view.fixed();
    /** @type {string | undefined} */
    let url = this.#url;
    if (this.#followed && !(header && this.#open)) return;
    if (this.#open && fixed !== undefined) {
      const have = header?.reduction;
      if (header && !storedExtent(this.#download.headers) && fixed >= header.reduction) return;
      // A URL in imgix's dialect has no cuts, and gives the whole picture.
      const size = (fixed || have) && !isImgix(url) ? sizeName(fixed) : "";
      url = withOptions(url, { size, have: have && sizeName(have) });
      this.#cut = fixed;
      this.#asked = undefined;
      if (have) return this.#download.follow((this.#followed = url), true).want(Infinity);
    } else if (this.#open) {
      if (!(url = this.#rendition())) return;
      this.#cut = undefined;
    }
    if (url !== this.#followed) this.#start(url);
  }

  /** @param {string} url */
  #start(url) {
    const view = this.#view;
    // A file that is made for the box is wanted whole. Without a range, every browser caches it.
    const whole =
      this.#afresh ||
      this.#open ||
      view.listed() ||
      /\/stream($|\?)|[?&](fm|width|height|preset)=/.test(url);
    const options = { ...view.request(), cache: this.#afresh ? "reload" : undefined };
    const download = new Download(/** @type {RequestInit} */ (options), view.distance);
    this.#header = undefined;
    this.#download = download.follow((this.#followed = url), whole);
    if (!this.#afresh) divide(download, url, view, whole && this.#hasParts);
    const { width, height } = view.box();
    const pixels = Math.min(width, innerWidth * devicePixelRatio) * height;
    const first = download.waveEnds.at(-1) ?? Math.ceil(pixels * FIRST_RANGE);
    download.want(whole ? Infinity : Math.max(HEADER_BYTES, first));
  }

  /**
   * Finds another way to ask after a failure, or throws it.
   * @param {Failure} error
   */
  #recover(error) {
    const download = this.#download;
    // An older server, one with only presets, or a host that checks a signature refuses options.
    const refused = !download.length && [400, 403, 422].includes(error.status ?? 0);
    download.stop();
    if (error.changed && !this.#afresh) {
      this.#afresh = true;
      this.#view.drawn = 0;
    } else if (refused && this.#open) {
      this.#open = false;
    } else if (refused && download.parts.length) {
      this.#hasParts = false;
    } else {
      if (error.changed) {
        this.#followed = "";
        error.temporary = true;
      }
      throw error;
    }
    this.#cut = undefined;
    this.#followed = "";
  }

  /**
   * @param {Header} header
   * @returns {Aim}
   */
  #aim(header) {
    const view = this.#view;
    const { region, finished } = header;
    const rendition = storedExtent(this.#download.headers);
    const stored = rendition ?? region;
    const fixed = view.fixed();
    // A static copy of a server's URL ignores the query, and sends the stored file.
    if (!rendition && !header.reduction) this.#open &&= this.#cut !== undefined && !this.#cut;
    view.learn(stored, this.#open ? stored : region);

    const box = view.box();
    const scale = scaleIn(box, region);
    const shift = rendition ? reductionFor(stored, region.width / stored.width) : 0;
    const largest = Math.max(header.reduction, canvasReduction(region));
    const target = Math.max(
      shift + largest,
      fixed ?? reductionFor(stored, scaleIn(box, stored, 1)),
    );
    const reduction =
      fixed === undefined
        ? Math.max(largest, reductionToScale(header, scale, view.quality()))
        : target - shift;
    const rect = reduced(region, reduction);
    // The header knows better than the guess at where the picture becomes clear.
    const { waveEnds } = this.#download;
    if (waveEnds[1]) waveEnds[1] = header.ends[Math.min(FIRST, reductionFor(region, scale / 2))];
    // A cut is read whole, since only a whole one can be added to.
    let goal = finished[0];
    if (header.reduction > (this.#cut ?? Infinity)) goal = Infinity;
    else if (!rendition && !header.reduction) {
      goal =
        fixed === undefined
          ? lengthFor(header, scale, view.quality())
          : finished[Math.min(target, FIRST)];
    }
    const extent = fixed === undefined ? extentIn(box, rect) : rect;
    return { goal, stored, target, shift, reduction, extent };
  }

  /** @param {AbortSignal} signal */
  async show(signal) {
    const view = this.#view;
    signal.onabort = () => this.#download.stop();
    for (;;) {
      const before = this.#followed;
      this.#steer();
      const download = this.#download;
      let header = this.#header;
      const steady = view.drawn && before === this.#followed;
      if (steady && header && JSON.stringify(this.#aim(header)) === this.#reached) return;
      this.#header = download.failure = undefined;
      let aim;
      try {
        header = await play(download, (latest) => (aim = this.#aim(latest)), view, signal);
      } catch (error) {
        if (signal.aborted) throw error;
        this.#recover(/** @type {Failure} */ (error));
        continue;
      }
      this.#header = header;
      this.#reached = JSON.stringify(aim);
      this.name = nameOf(this.#url, download.headers);
      if (this.#open) {
        const url = this.#followed.replace(/&(have|q|quality)=[^&]*/, "");
        this.ordinary = ordinary(url, header.opaque ? "jpg" : "png");
      }
    }
  }
}
