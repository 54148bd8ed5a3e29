/** @import { Keeper } from "./types.js" */

// Once a page's pictures have this many pixels, later ones are kept as JPEG while they are far off.
const LOSSLESS_PIXELS = 2 ** 25;
let pixelsKept = 0;

/**
 * What the box shows. A canvas takes each drawing at once. An <img> then takes over the last one,
 * since only that counts as a contentful paint, and can be dragged and saved.
 */
export class Display {
  #parent;
  /** @type {HTMLCanvasElement | undefined} */
  #canvas;
  /** @type {string[]} The URLs of the exact picture, and perhaps of a smaller file. */
  #files = [];
  #near = true;
  /** @type {HTMLImageElement | undefined} Until it has loaded, the canvas is still shown. */
  image;
  painted = false;

  /** @param {HTMLElement} parent */
  constructor(parent) {
    this.#parent = parent;
  }

  /** @param {ImageBitmap | HTMLImageElement} picture */
  paint(picture) {
    if (picture instanceof Image) {
      this.show(picture);
    } else {
      const canvas = (this.#canvas ??= document.createElement("canvas"));
      canvas.width = picture.width;
      canvas.height = picture.height;
      canvas.getContext("bitmaprenderer")?.transferFromImageBitmap(picture);
      this.show(canvas);
    }
    this.painted = true;
  }

  /**
   * Replaces the last drawing with an <img>. Where that fails, the canvas stays.
   * @param {Keeper} fileOf
   * @param {boolean} opaque
   */
  async keep(fileOf, opaque) {
    const canvas = this.#canvas;
    if (!canvas) return;
    const image = (this.image = new Image());
    pixelsKept += canvas.width * canvas.height;
    const types = opaque && pixelsKept > LOSSLESS_PIXELS ? ["png", "jpeg"] : ["png"];
    const files = await Promise.all(types.map((type) => fileOf(`image/${type}`)));
    if (image !== this.image || !files[0]) return;
    this.#files = files.map((file) => (file ? URL.createObjectURL(file) : ""));
    // Otherwise the frame that swaps the two may show neither.
    image.decoding = "sync";
    image.alt = "";
    image.onload = () => {
      if (image !== this.image || image.parentNode) return;
      this.#parent.replaceChildren(image);
      this.#canvas = undefined;
    };
    this.approach(this.#near);
  }

  /** @param {boolean} near whether the box is on the screen, or close to it */
  approach(near) {
    const [exact, small] = this.#files;
    const url = (!near && small) || exact;
    this.#near = near;
    if (url && this.image && this.image.src !== url) this.image.src = url;
  }

  /**
   * Stands in until there is something else to show.
   * @param {string} url
   */
  showPlaceholder(url) {
    const fit = getComputedStyle(this.#parent).objectFit === "contain" ? "contain" : "cover";
    this.#parent.style.background = `url(${JSON.stringify(url)}) center/${fit} no-repeat`;
  }

  /** @param {Node} [content] in place of the picture, which is freed */
  show(content) {
    if (content?.parentNode !== this.#parent) this.#parent.replaceChildren(content ?? "");
    this.#parent.style.background = "";
    if (content !== this.#canvas) this.#canvas = undefined;
    for (const url of this.#files.splice(0)) URL.revokeObjectURL(url);
    this.image = undefined;
    this.painted = false;
  }
}
