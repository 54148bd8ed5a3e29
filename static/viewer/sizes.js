/** @import { Box, Extent, Rect } from "./types.js" */

/** The reduction of 1/64, the first stage. */
export const FIRST = 3;

// A picture may be stretched this much before a larger one is worth its bytes.
const STRETCH = 1.03;
// Widths about 9% apart, among them those that layouts like: 240, 300, 400, 1200, 1280.
const LADDER = [40, 45, 50, 55, 60, 64, 70, 75];
const IOS = navigator.maxTouchPoints > 1 && /Apple/.test(navigator.vendor);
export const MAX_CANVAS_SIDE = 16384;
const MAX_CANVAS_PIXELS = IOS ? 4096 ** 2 : 8192 ** 2;

/** @param {number} reduction */
export const sizeName = (reduction) => (reduction ? `1/${4 ** reduction}` : "full");

/** @param {Extent} extent */
export const areaOf = ({ width, height }) => width * height;

/** @param {string} name */
export function parseSize(name) {
  for (let reduction = 0; reduction < 16; reduction++) {
    if (sizeName(reduction) === name) return reduction;
  }
  throw new Error(`size must be 1/64, 1/16, 1/4 or full, not "${name}"`);
}

/**
 * The pixels of a smaller size that a rectangle touches.
 * @param {Extent & Partial<Rect>} rect
 * @param {number} reduction
 * @returns {Rect}
 */
export function reduced({ x = 0, y = 0, width, height }, reduction) {
  const left = x >> reduction;
  const top = y >> reduction;
  return {
    x: left,
    y: top,
    width: Math.ceil((x + width) / 2 ** reduction) - left,
    height: Math.ceil((y + height) / 2 ** reduction) - top,
  };
}

/**
 * The smallest size that is sharp at `scale` device pixels to a full-size pixel.
 * @param {Extent} picture
 * @param {number} scale
 */
export function reductionFor({ width, height }, scale) {
  // Below 1/64, a size saves enough to matter only while it is still large.
  const least = Math.max(FIRST, Math.floor(Math.log2(Math.max(width, height) / 256)));
  return Math.max(0, Math.min(least, Math.floor(-Math.log2(scale))));
}

/**
 * The size to announce after `reached`, on the way to `target`.
 * @param {number} reached
 * @param {number} target
 */
export const nextStage = (reached, target) => Math.min(reached - 1, Math.max(FIRST, target));

/**
 * The largest size that a canvas holds.
 * @param {Extent} picture
 */
export function canvasReduction({ width, height }) {
  const excess = Math.max(
    width / MAX_CANVAS_SIDE,
    height / MAX_CANVAS_SIDE,
    Math.sqrt((width * height) / MAX_CANVAS_PIXELS),
    1,
  );
  return Math.ceil(Math.log2(excess));
}

/**
 * Device pixels to a pixel of the picture, when the box shows it.
 * @param {Box} box
 * @param {Extent} picture
 * @param {number} [spare] pixels to forgive a box that was rounded up
 */
export const scaleIn = ({ width, height, fit }, picture, spare = 0) =>
  Math.max(
    0,
    Math[fit === "contain" ? "min" : "max"](
      (width - spare) / picture.width,
      (height - spare) / picture.height,
    ),
  );

/**
 * The device pixels that the picture covers in the box, or its own if they are fewer.
 * @param {Box} box
 * @param {Extent} picture
 * @returns {Extent}
 */
export function extentIn(box, picture) {
  const scale = scaleIn(box, picture);
  /** @param {keyof Extent} side */
  const length = (side) =>
    Math.min(picture[side], Math.round(box.fit === "fill" ? box[side] : picture[side] * scale)) ||
    picture[side];
  return { width: length("width"), height: length("height") };
}

/**
 * Whether the box needs more pixels than are held, and the stored picture has them.
 * @param {Box} box
 * @param {Extent} held
 * @param {Extent} [stored]
 */
export const outgrows = (box, held, stored) =>
  held.width < (stored?.width ?? Infinity) && scaleIn(box, held, 1) > STRETCH;

/**
 * The first step of the ladder that is no shorter, so that similar boxes share a cached picture.
 * @param {number} length
 * @returns {number}
 */
const roundedUp = (length) => LADDER.find((step) => step >= length) ?? 2 * roundedUp(length / 2);

/**
 * The URL options that make a picture fill the box.
 * @param {Box} box
 * @param {Extent} [picture] its full size, once that is known
 */
export function optionsFor(box, picture) {
  if (picture) return { width: roundedUp(Math.round(picture.width * scaleIn(box, picture))) };
  const { width, height, fit, fluid } = box;
  // With `fill`, the box has the picture's shape, unless only its height is given.
  const both = height && (fit !== "fill" || width >= MAX_CANVAS_SIDE);
  return {
    width: fluid || width < 2 ? roundedUp(Math.min(width, MAX_CANVAS_SIDE)) : width,
    height: both ? (fluid ? roundedUp(height) : height) : 0,
    fit: both && fit === "cover" ? "outside" : "",
  };
}
