/** @import { Extent } from "./types.js" */
import { reductionFor } from "./sizes.js";

const IOS = navigator.maxTouchPoints > 1 && /Apple/.test(navigator.vendor);
const MAX_CANVAS_SIDE = 16384;
const MAX_CANVAS_PIXELS = IOS ? 4096 ** 2 : 8192 ** 2;

// Any rule of the page outranks :host, just as it outranks the attributes of an <img>.
const RULES = `:host{display:inline-block;width:fit-content;height:fit-content;min-width:0;overflow:clip}
:host([hidden]){display:none!important}
slot{object-fit:inherit;object-position:inherit}
canvas,::slotted(img){display:block;width:100%;height:100%;object-fit:inherit;object-position:inherit}`;

const MAX_SHEETS = 256;
/** @type {Map<string, CSSStyleSheet>} */
const sheets = new Map();

/** @param {string} text */
function sheetOf(text) {
  let sheet = sheets.get(text);
  if (!sheet) {
    if (sheets.size > MAX_SHEETS) sheets.clear();
    sheets.set(text, (sheet = new CSSStyleSheet()));
    sheet.replaceSync(text);
  }
  return sheet;
}

/** The element's box, and what is shown in it. Each part is made only when it is needed. */
export class Frame {
  #host;
  #root;
  #rule = "";
  /** @type {HTMLCanvasElement | undefined} */
  #canvas;
  /** @type {HTMLStyleElement | undefined} */
  #style;
  /** @type {Extent | undefined} The picture's full size. */
  natural;

  /** @param {HTMLElement} host */
  constructor(host) {
    this.#host = host;
    this.#root = host.attachShadow({ mode: "open" });
  }

  get painted() {
    return Boolean(this.#canvas?.width);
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
    if (rule === this.#rule) return;
    this.#rule = rule;
    const texts = [RULES, `:host{${rule}}`];
    // A content security policy may block <style>, but never a constructed sheet.
    if (this.#root.adoptedStyleSheets) this.#root.adoptedStyleSheets = texts.map(sheetOf);
    else this.#root.append((this.#style ??= document.createElement("style")));
    this.#style?.replaceChildren(...texts);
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
    if (!bitmap && !this.painted) return;
    const canvas = (this.#canvas ??= document.createElement("canvas"));
    canvas.width = bitmap?.width ?? 0;
    canvas.height = bitmap?.height ?? 0;
    canvas.getContext("bitmaprenderer")?.transferFromImageBitmap(bitmap);
    if (!canvas.parentNode) this.#show(canvas);
  }

  /** @param {string | null} text stands in for missing children */
  showChildren(text) {
    if (!this.painted) this.#show(document.createElement("slot")).textContent = text;
  }

  /** @param {Element} content */
  #show(content) {
    this.#root.replaceChildren(content, this.#style ?? "");
    return content;
  }
}
