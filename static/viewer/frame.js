/** @import { Extent } from "./types.js" */
import { reductionFor } from "./sizes.js";

const IOS = navigator.maxTouchPoints > 1 && /Apple/.test(navigator.vendor);
const MAX_CANVAS_SIDE = 16384;
const MAX_CANVAS_PIXELS = IOS ? 4096 ** 2 : 8192 ** 2;

// Any rule of the page outranks :host, just as it outranks the attributes of an <img>.
const RULES = `:host{display:inline-block;width:fit-content;height:fit-content;min-width:0;overflow:clip}
:host([hidden]),[hidden]{display:none!important}
slot{object-fit:inherit;object-position:inherit}
canvas,::slotted(img){display:block;width:100%;height:100%;object-fit:inherit;object-position:inherit}`;

/** @type {CSSStyleSheet | undefined} */
let sharedSheet;

/** The element's box, and what is shown in it. */
export class Frame {
  #host;
  #canvas = document.createElement("canvas");
  #slot = document.createElement("slot");
  /** @type {(rule: string) => void} */
  #setRule;
  #rule = "";
  /** @type {Extent | undefined} The picture's full size. */
  natural;

  /** @param {HTMLElement} host */
  constructor(host) {
    this.#host = host;
    const root = host.attachShadow({ mode: "open" });
    this.#canvas.hidden = this.#slot.hidden = true;
    this.#canvas.width = this.#canvas.height = 0;
    root.append(this.#canvas, this.#slot);
    // A content security policy may block <style>, but never a constructed sheet.
    if (root.adoptedStyleSheets) {
      const own = new CSSStyleSheet();
      if (!sharedSheet) (sharedSheet = new CSSStyleSheet()).replaceSync(RULES);
      root.adoptedStyleSheets = [sharedSheet, own];
      this.#setRule = (rule) => own.replaceSync(rule);
    } else {
      const style = root.appendChild(document.createElement("style"));
      this.#setRule = (rule) => (style.textContent = RULES + rule);
    }
  }

  /** Whether a picture is held. */
  get painted() {
    return this.#canvas.width > 0;
  }

  /** Sizes the box from the attributes, or else from the picture. */
  layOut() {
    const [width, height] = ["width", "height"].map((name) => {
      const value = this.#host.getAttribute(name) ?? "";
      return value.endsWith("%") ? `${parseFloat(value)}%` : parseFloat(value);
    });
    const declared = +width > 0 && +height > 0 && { width, height };
    const shape = declared || this.natural;
    /** @param {string | number} length */
    const css = (length) => (+length >= 0 ? `${length}px` : length);
    // A missing attribute gives NaN, which CSS ignores.
    let rule = `width:${css(width)};${declared ? "" : `height:${css(height)};`}`;
    if (shape) {
      rule += `aspect-ratio:${shape.width}/${shape.height};contain:size;`;
      rule += `contain-intrinsic-width:${(this.natural ?? shape).width}px`;
    }
    if (rule !== this.#rule) this.#setRule(`:host{${(this.#rule = rule)}}`);
  }

  /** The box's device pixels, or 0 where `width` says that the picture is twice as wide. */
  pixels() {
    const width = this.#host.clientWidth * devicePixelRatio;
    const height = this.#host.clientHeight * devicePixelRatio || width / 2;
    return Number(this.#host.getAttribute("width")) >= 2 * width ? 0 : width * height;
  }

  /**
   * The reduction to show: `fixed`, or what the box needs, as far as a canvas can hold it.
   * @param {Extent} picture
   * @param {number} [fixed]
   */
  target(picture, fixed) {
    this.natural = picture;
    this.layOut();
    const { width, height } = picture;
    const { clientWidth, clientHeight } = this.#host;
    const inside = getComputedStyle(this.#host).objectFit === "contain";
    // One pixel less forgives a box that was rounded up.
    const scale = Math[inside ? "min" : "max"](
      (clientWidth * devicePixelRatio - 1) / width,
      (clientHeight * devicePixelRatio - 1) / height,
    );
    const excess = Math.max(
      Math.max(width, height) / MAX_CANVAS_SIDE,
      Math.sqrt((width * height) / MAX_CANVAS_PIXELS),
    );
    return Math.max(
      fixed ?? reductionFor(picture, Math.max(0, scale)),
      Math.ceil(Math.log2(excess)),
    );
  }

  /** @param {ImageBitmap | null} bitmap with none, the picture is freed */
  paint(bitmap) {
    const canvas = this.#canvas;
    if (!bitmap && !this.painted) return;
    canvas.width = bitmap?.width ?? 0;
    canvas.height = bitmap?.height ?? 0;
    canvas.getContext("bitmaprenderer")?.transferFromImageBitmap(bitmap);
    canvas.hidden = !bitmap;
    this.#slot.hidden = true;
  }

  /** @param {string | null} text stands in for missing children */
  showChildren(text) {
    this.#slot.textContent = text;
    this.#slot.hidden = this.painted;
  }
}
