/** @import { Aim, Header, Source, View } from "./types.js" */
import { isImgix, isOpen, ordinary, preloaded, wishFor, withOptions } from "./addresses.js";
import { fetchDecoder } from "./decoder.js";
import { Download, storedExtent } from "./download.js";
import { nameOf } from "./keepsake.js";
import { HEADER_BYTES, play } from "./playback.js";
import {
  FIRST,
  canvasReduction,
  extentIn,
  outgrows,
  reduced,
  reductionFor,
  scaleIn,
  sizeName,
} from "./sizes.js";
import { lengthFor, reductionToScale } from "./widths.js";

// The first range of a static file, in bytes for each pixel of the box. Most pictures need more.
const FIRST_RANGE = 1 / 16;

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
  /** The address that the download follows. */
  #address = "";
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
  }

  /** Starts on another address, unless the present one has what the box needs. */
  #steer() {
    const view = this.#view;
    const header = this.#header;
    const stored = storedExtent(this.#download.headers);
    const fixed = view.fixed();
    let address = this.#url;
    if (this.#address && !(header && this.#open)) return;
    if (this.#open && fixed !== undefined) {
      const have = header?.reduction;
      if (header && !stored && fixed >= header.reduction) return;
      // An address in imgix's dialect has no cuts, and gives the whole picture.
      const size = (fixed || have) && !isImgix(address) ? sizeName(fixed) : "";
      address = withOptions(address, { size, have: have && sizeName(have) });
      this.#cut = fixed;
      if (have) return this.#download.follow((this.#address = address), true).want(Infinity);
    } else if (this.#open) {
      const box = view.box();
      const picture = stored ?? header;
      if (header && !outgrows(box, reduced(header, header.reduction), picture)) return;
      address =
        (!header && preloaded(address)) ||
        withOptions(address, {
          ...wishFor(box, picture),
          quality: /[?&]q(uality)?=/.test(address) ? 0 : view.quality(),
        });
      this.#cut = undefined;
    }
    if (address === this.#address) return;
    // Without a range, a reply is cached by every browser, and can come from a preload.
    const plain =
      this.#open || view.listed() || /\/stream($|\?)|[?&](fm|width|height)=/.test(address);
    const { width, height } = view.box();
    this.#header = undefined;
    this.#download = new Download(view.request()).follow((this.#address = address), plain);
    const first = Math.min(width, innerWidth * devicePixelRatio) * height * FIRST_RANGE;
    this.#download.want(plain ? Infinity : Math.max(HEADER_BYTES, Math.ceil(first)));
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
    // A static copy of a server's address ignores the query, and sends the stored file.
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
      const before = this.#address;
      this.#steer();
      const download = this.#download;
      let header = this.#header;
      const steady = header && view.drawn && before === this.#address;
      if (steady && header && JSON.stringify(this.#aim(header)) === this.#reached) return;
      this.#header = download.failure = undefined;
      let aim;
      try {
        header = await play(download, (latest) => (aim = this.#aim(latest)), view, signal);
      } catch (error) {
        if (signal.aborted) throw error;
        download.stop();
        // An older server, or a host that checks a signature, refuses the options.
        const { status } = /** @type {{ status: number }} */ (error);
        if (!this.#open || download.length || ![400, 403, 422].includes(status)) throw error;
        this.#open = false;
        this.#cut = undefined;
        this.#address = "";
        continue;
      }
      this.#header = header;
      this.#reached = JSON.stringify(aim);
      this.name = nameOf(this.#url, download.headers);
      if (this.#open)
        this.ordinary = ordinary(
          this.#address.replace(/&(have|q|quality)=[^&]*/, ""),
          header.opaque ? "jpg" : "png",
        );
    }
  }
}
