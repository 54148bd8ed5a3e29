// What a page from a server needs before the element's script has run. element.py, in the Python
// package, writes the same.

/** @import { BmmvImgProps } from "./react.js" */
import { createElement } from "react";
import { PRELOADED_PART, isImgix, isOnServer, isOpen, withOptions } from "./viewer/urls.js";

// It is written into CSS, where React's escaping would not be enough.
const PLAIN_URL = /^[\w:/.;,+=?&%-]+$/;

/**
 * A shadow root that gives the box its size and its placeholder. The page's own rules outrank it.
 * The parser takes the template out of the tree, so the browser's React must not look for it.
 * @param {BmmvImgProps} props
 */
export function boxHolder({ width = 0, height = 0, placeholder = "" }) {
  if (typeof document !== "undefined" || !(+width > 0 && +height > 0)) return null;
  const background = PLAIN_URL.test(placeholder)
    ? `background:url(${placeholder}) center/cover`
    : "";
  const rules =
    `:host{display:inline-block;width:fit-content;height:fit-content;min-height:0;overflow:clip;` +
    `aspect-ratio:${+width}/${+height}}:host([hidden]){display:none}` +
    `slot{display:block;height:100%;contain:size;${background}}` +
    `svg{display:block;width:inherit;height:inherit;max-width:inherit;max-height:inherit}`;
  const __html = `<style>${rules}</style><slot></slot><svg width="${+width}" height="${+height}"></svg>`;
  return createElement("template", { shadowrootmode: "open", dangerouslySetInnerHTML: { __html } });
}

/** The parser leaves a template in the tree if the element was defined before it came. */
export function removeBoxHolders() {
  const left = globalThis.document?.querySelectorAll("bmmv-img > template[shadowrootmode]");
  left?.forEach((template) => template.remove());
}

/**
 * Links that fetch the start of the picture while the page's scripts are on their way.
 * @param {BmmvImgProps} props
 */
export function preloads({ src = "", srcSet, size, width = 0, quality, crossOrigin }) {
  if (srcSet || size || !isOnServer(src)) return null;
  /**
   * @param {string} url
   * @param {string} [media]
   */
  const link = (url, media) =>
    createElement("link", {
      key: url,
      rel: "preload",
      as: "fetch",
      crossOrigin: crossOrigin || "anonymous",
      href: withOptions(url, { part: PRELOADED_PART }),
      media,
    });
  if (!isOpen(src)) return link(src);
  if (!(+width > 0)) return null;
  /** @param {number} density */
  const at = (density) => withOptions(src, { width: Math.round(density * +width), quality });
  return [link(at(1), "(max-resolution:1x)"), link(at(2), "(min-resolution:1.01x)")];
}

/**
 * An ordinary picture, for a browser with no scripts. A signed URL cannot be changed into one.
 * @param {BmmvImgProps} props
 */
export function fallback({ src = "", alt = "", width = 0 }) {
  if (!isOnServer(src) || /[?&]s=/.test(src)) return null;
  const ordinary = isImgix(src)
    ? src.replace("fm=bmmv", "auto=format")
    : src.replace(/(\.bmmv|\/stream)(?=$|\?)/, "/preview");
  const image = createElement("img", {
    src: withOptions(ordinary, { width: isOpen(src) ? Math.round(+width) : 0 }),
    alt,
    style: { display: "block", width: "100%", height: "100%", objectFit: "cover" },
  });
  return createElement("noscript", null, image);
}
