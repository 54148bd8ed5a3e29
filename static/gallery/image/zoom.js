/** @import { Rect } from "../../viewer/types.js" */
/** @import { DecoderName, Description, Parts, Patch, TileSource } from "../types.js" */
import { FIRST, reductionFor, sizeName } from "../../viewer/sizes.js";
import { sleep } from "../../viewer/tasks.js";
import { followGestures } from "./gestures.js";
import { BrowserTiles, ServerTiles } from "./zoom-tiles.js";
import { checkServer } from "../common/setup.js";
import { bytesText, messageOf } from "../common/text.js";
import { coalesced } from "../common/timing.js";

// In CSS pixels to a pixel of the picture.
const MOST_SCALE = 32;
const BLOCKY_SCALE = 3;
// A size is stretched this much before the next, which has twice the bytes or more, is fetched.
const MOST_STRETCH = 4 / 3;
// Views that last less than this, in the middle of a gesture, are not fetched.
const SETTLE_MS = 60;

/**
 * @param {number} value
 * @param {number} least
 * @param {number} most
 */
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

/** A window on the picture: a small copy of all of it, under a sharp patch of what is in view. */
export class Zoom {
  #canvas;
  #readout;
  #image;
  /** The point of the picture that is in the middle. */
  #x = 0;
  #y = 0;
  #scale = 0;
  #fitted = true;
  /** @type {Patch | undefined} */
  #overview;
  /** @type {Patch | undefined} */
  #detail;
  #frame = 0;
  #sharpen = async () => {};

  /**
   * @param {Parts} parts
   * @param {Description} image
   * @param {AbortSignal} signal
   */
  constructor(parts, image, signal) {
    this.#canvas = /** @type {HTMLCanvasElement} */ (parts.viewport);
    this.#readout = parts.readout;
    this.#image = image;
    parts.zoomIn.onclick = () => this.zoom(2);
    parts.zoomOut.onclick = () => this.zoom(0.5);
    parts.fit.onclick = () => this.fit();
    parts.actual.onclick = () => this.zoom(1 / this.#scale);
    followGestures(this.#canvas, this);
    const observer = new ResizeObserver(() => (this.#fitted ? this.fit() : this.#moved()));
    observer.observe(this.#canvas);
    signal.addEventListener("abort", () => observer.disconnect());
    this.fit();
  }

  /**
   * @param {DecoderName} decoder
   * @param {AbortSignal} signal ends this decoder's work
   */
  use(decoder, signal) {
    const source = new (decoder === "wasm" ? BrowserTiles : ServerTiles)(this.#image, signal);
    this.#sharpen = coalesced(
      () => this.#fetchView(source),
      (error) => {
        if (signal.aborted) return;
        this.#readout.textContent = messageOf(error);
        checkServer();
      },
    );
    this.#sharpen();
  }

  get #fittingScale() {
    const { clientWidth, clientHeight } = this.#canvas;
    const { width, height } = this.#image;
    return Math.min(clientWidth / width, clientHeight / height, MOST_SCALE);
  }

  fit() {
    this.#scale = this.#fittingScale;
    this.#moved();
  }

  /**
   * @param {number} dx
   * @param {number} dy
   */
  pan(dx, dy) {
    this.#x -= dx / this.#scale;
    this.#y -= dy / this.#scale;
    this.#moved();
  }

  /** @param {number} factor */
  zoom(factor, x = 0, y = 0) {
    const scale = clamp(this.#scale * factor, Math.min(1, this.#fittingScale), MOST_SCALE);
    this.#x += x / this.#scale - x / scale;
    this.#y += y / this.#scale - y / scale;
    this.#scale = scale;
    this.#moved();
  }

  #moved() {
    const canvas = this.#canvas;
    const { width, height } = this.#image;
    const halfWidth = Math.min(width, canvas.clientWidth / this.#scale) / 2;
    const halfHeight = Math.min(height, canvas.clientHeight / this.#scale) / 2;
    this.#x = clamp(this.#x, halfWidth, width - halfWidth);
    this.#y = clamp(this.#y, halfHeight, height - halfHeight);
    this.#fitted = this.#scale <= this.#fittingScale;
    canvas.classList.toggle("zoomed", !this.#fitted);
    this.#redraw();
    this.#sharpen();
  }

  /** @returns {Rect} the full-size pixels in view */
  #inView() {
    const halfWidth = this.#canvas.clientWidth / this.#scale / 2;
    const halfHeight = this.#canvas.clientHeight / this.#scale / 2;
    const x = Math.max(0, Math.floor(this.#x - halfWidth));
    const y = Math.max(0, Math.floor(this.#y - halfHeight));
    return {
      x,
      y,
      width: Math.min(this.#image.width, Math.ceil(this.#x + halfWidth)) - x,
      height: Math.min(this.#image.height, Math.ceil(this.#y + halfHeight)) - y,
    };
  }

  /** @param {TileSource} source */
  async #fetchView(source) {
    const image = this.#image;
    const { width, height } = image;
    this.#canvas.setAttribute("aria-busy", "true");
    this.#overview ??= await source.patch(FIRST, { x: 0, y: 0, width, height });
    this.#redraw();
    await sleep(SETTLE_MS);
    const scale = this.#scale;
    const reduction = reductionFor(image, (scale * devicePixelRatio) / MOST_STRETCH);
    const patch = await source.patch(reduction, this.#inView());
    this.#detail?.bitmap.close();
    this.#detail = patch;
    this.#redraw();
    this.#canvas.removeAttribute("aria-busy");
    this.#readout.textContent = [
      `Zoom ${Math.round(100 * scale) || "<1"}%`,
      `size ${sizeName(reduction)}`,
      `${bytesText(source.fetchedBytes)} fetched`,
      `the whole file is ${bytesText(image.bytes)}`,
    ].join(" · ");
  }

  #redraw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.#draw());
  }

  #draw() {
    const canvas = this.#canvas;
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    const context = canvas.getContext("2d");
    if (!context) return;
    const scale = this.#scale * devicePixelRatio;
    const left = Math.round(canvas.width / 2 - this.#x * scale);
    const top = Math.round(canvas.height / 2 - this.#y * scale);
    context.setTransform(scale, 0, 0, scale, left, top);
    // A smaller size's last pixels reach past the picture's edge.
    context.rect(0, 0, this.#image.width, this.#image.height);
    context.clip();
    for (const patch of [this.#overview, this.#detail]) {
      if (!patch) continue;
      const { rect, reduction, bitmap } = patch;
      const [x, y, width, height] = [rect.x, rect.y, rect.width, rect.height].map(
        (length) => length * 2 ** reduction,
      );
      context.imageSmoothingEnabled = reduction > 0 || this.#scale < BLOCKY_SCALE;
      // Otherwise the overview would show through a transparent patch.
      context.clearRect(x, y, width, height);
      context.drawImage(bitmap, x, y, width, height);
    }
  }
}
