/** @import { Box, Extent } from "./types.js" */
import { MAX_CANVAS_SIDE } from "./sizes.js";

// Any rule of the page outranks :host, just as it outranks the attributes of an <img>.
//
// Only a replaced element lets its container shrink when its width is a percentage. So the box takes
// its least and its natural width from an empty <svg>, which inherits the page's sizes.
const RULES = `:host{display:inline-block;width:fit-content;height:fit-content;min-height:0;overflow:clip}:host([hidden]){display:none!important}a,slot,canvas,img,::slotted(img){display:block;width:100%;height:100%;object-fit:inherit;object-position:inherit}i,svg{display:none;width:inherit;height:inherit;max-width:inherit;max-height:inherit}[name]{outline:1px solid silver;outline-offset:-1px}`;

/** @typedef {{ shrinks: boolean, rigid: boolean }} Styles What the page's styles ask of a box. */
/** @type {Styles | undefined} */
let lastStyles;

const MAX_SHEETS = 256;
/** @type {Map<string, CSSStyleSheet>} Elements of one size share a sheet, which is slow to make. */
const sheets = new Map();

/** @param {string} rule */
function sheetOf(rule) {
  let sheet = sheets.get(rule);
  if (!sheet) {
    if (sheets.size > MAX_SHEETS) sheets.clear();
    sheets.set(rule, (sheet = new CSSStyleSheet()));
    sheet.replaceSync(RULES + rule);
  }
  return sheet;
}

/** The element's box: how it is laid out, and how large it has become. */
export class Layout {
  #host;
  #root;
  #rule = "";
  /** @type {Styles | undefined} */
  #styles;
  /** It is not displayed, so its computed width is the host's as the page wrote it. */
  #probe = document.createElement("i");
  #sizer = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  /** @type {HTMLStyleElement | undefined} */
  #style;
  /** Fills the content box. It is a link only while a menu is open; see saving.js. */
  inside = document.createElement("a");
  /** @type {Extent | undefined} The picture's own size, in CSS pixels. */
  own;

  /** @param {HTMLElement} host */
  constructor(host) {
    this.#host = host;
    this.#root = host.attachShadow({ mode: "open" });
    this.#sizer.ariaHidden = "true";
    this.#root.append(this.inside, this.#sizer, this.#probe);
  }

  /**
   * Reading styles is slow after any element's `layOut`. So the box starts with those that were last
   * read, and elements that start together then all read their own before any is laid out again.
   */
  async restyle() {
    this.#styles ??= lastStyles ?? this.#readStyles();
    await this.layOut();
    await this.#readStyles();
    this.layOut();
  }

  #readStyles() {
    const { maxWidth, minWidth } = getComputedStyle(this.#host);
    return (this.#styles = lastStyles =
      {
        shrinks: maxWidth.includes("%"),
        // In a flex row, an <img> keeps a width that is no percentage.
        rigid: minWidth === "auto" && !/^[\d.]+%/.test(getComputedStyle(this.#probe).width),
      });
  }

  /** Sizes the box from the attributes, or else from the picture. */
  layOut(own = this.own) {
    const host = this.#host;
    const [width, height] = ["width", "height"].map((name) => {
      const value = host.getAttribute(name) ?? "";
      return value.endsWith("%") ? `${parseFloat(value)}%` : parseFloat(value);
    });
    const declared = +width > 0 && +height > 0 && { width: +width, height: +height };
    const shape = declared || own;
    /** @param {string | number} length */
    const css = (length) => (+length >= 0 ? `${length}px` : length);
    // A missing attribute gives NaN, which CSS ignores.
    let rule = `:host{width:${css(width)};${declared ? "" : `height:${css(height)};`}`;
    if (this.#styles?.shrinks) {
      // With a percentage in it, a fixed width too leaves the container's least width to the <svg>.
      const styled = /^[\d.]+[a-z]+$/.exec(host.style.width);
      rule += `width:calc(${styled ?? css(width)} + 0%)${styled ? "!important" : ""};`;
      if (this.#styles.rigid) rule += "flex-shrink:0;";
    }
    if (shape) {
      rule += `aspect-ratio:${shape.width}/${shape.height}}a{contain:size}svg{display:block}`;
    }
    if (rule === this.#rule) return;
    this.#rule = rule;
    if (shape) {
      const natural = +width || shape.width;
      this.#sizer.setAttribute("width", `${natural}`);
      this.#sizer.setAttribute("height", `${(natural * shape.height) / shape.width}`);
    }
    // A content security policy may block <style>, but never a constructed sheet.
    if (this.#root.adoptedStyleSheets) this.#root.adoptedStyleSheets = [sheetOf(rule)];
    else this.#root.append((this.#style ??= document.createElement("style")));
    this.#style?.replaceChildren(RULES + rule);
  }

  /**
   * The content box. Before the picture's size is known, the most that it may become.
   * @returns {Box}
   */
  box() {
    const { inside } = this;
    this.#readStyles();
    this.layOut();
    if (!this.own && !inside.offsetWidth) this.layOut({ width: MAX_CANVAS_SIDE, height: 0 });
    const style = getComputedStyle(inside);
    /** @param {string | null} length */
    const pixels = (length) => Math.round(parseFloat(length ?? "") * devicePixelRatio);
    const [width, height] = inside.offsetWidth ? [style.width, style.height].map(pixels) : [0, 0];
    const fluid = width !== pixels(this.#host.getAttribute("width"));
    const box = { width, height, fluid, fit: style.objectFit };
    this.layOut();
    return box;
  }

  /**
   * A CSS length in pixels, or NaN. `auto` is the box's width.
   * @param {string} length
   */
  measure = (length) => {
    if (length === "auto") return this.inside.offsetWidth || NaN;
    const { style } = this.inside;
    // This property takes any length but a percentage, and changes nothing that is shown.
    style.perspective = length;
    const pixels = parseFloat(getComputedStyle(this.inside).perspective);
    style.perspective = "";
    return pixels;
  };
}
