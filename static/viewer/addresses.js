// What the element adds to an address on a bmmv server. See docs/http.md and docs/imgix.md.

/** @import { Box, Extent } from "./types.js" */
import { MAX_CANVAS_SIDE, scaleIn } from "./sizes.js";

// Eight rungs to an octave, among them the widths that layouts like: 240, 300, 400, 1200, 1280.
const LADDER = [40, 45, 50, 55, 60, 64, 70, 75];
// An address that chooses its own picture, or is signed.
const SETTLED = /[?&](size|region|max_bytes|have|width|height|fit|[whs]|ar|rect|[^=&]*sig\w*)=/i;

/**
 * The address of an image's description, if `url` is an upload's file on a bmmv server.
 * @param {string} url
 */
export const serverImage = (url) =>
  /^([^?#]*\/images\/[0-9a-f]{16,})(\.bmmv|\/stream)($|[?#])/.exec(url)?.[1];

/** @param {string} url */
export const isImgix = (url) => /[?&]fm=bmmv/.test(url);

/**
 * Whether the element may choose the picture's size.
 * @param {string} url
 */
export const isOpen = (url) => Boolean(serverImage(url) || isImgix(url)) && !SETTLED.test(url);

/**
 * The first rung that is no shorter. Boxes of nearly one width then share a cached picture.
 * @param {number} length
 * @returns {number}
 */
const rung = (length) => LADDER.find((step) => step >= length) ?? 2 * rung(length / 2);

/**
 * @param {string} url
 * @param {Record<string, string | number | undefined>} options those with no value are left out
 */
export function withOptions(url, options) {
  // URLSearchParams would escape slashes and commas, and a cache would see another address.
  for (const [name, value] of Object.entries(options)) {
    if (value) url += `${url.includes("?") ? "&" : "?"}${name}=${value}`;
  }
  return url;
}

/**
 * The options that make a picture fill the box.
 * @param {Box} box
 * @param {Extent} [picture] its full size, once that is known
 */
export function wishFor(box, picture) {
  if (picture) return { width: rung(Math.round(picture.width * scaleIn(box, picture))) };
  const { width, height, fit, fluid } = box;
  // With `fill`, the box has the picture's shape, unless only its height is given.
  const both = height && (fit !== "fill" || width >= MAX_CANVAS_SIDE);
  return {
    width: fluid || width < 2 ? rung(Math.min(width, MAX_CANVAS_SIDE)) : width,
    height: both ? (fluid ? rung(height) : height) : 0,
    fit: both && fit === "cover" ? "outside" : "",
  };
}

/**
 * The same picture in a format that browsers read.
 * @param {string} url
 * @param {string} format
 */
export const ordinary = (url, format) =>
  isImgix(url)
    ? url.replace("fm=bmmv", `fm=${format}`)
    : url.replace(/(\.bmmv|\/stream)(?=$|\?)/, `.${format}`);

/**
 * The rendition of `url` that the page has asked for already, with a preload line.
 * @param {string} url
 */
export const preloaded = (url) =>
  [...document.querySelectorAll("link")].find(
    ({ as, href, media }) =>
      as === "fetch" &&
      href.startsWith(url) &&
      /^[?&]w/.test(href.slice(url.length)) &&
      matchMedia(media).matches,
  )?.href;
