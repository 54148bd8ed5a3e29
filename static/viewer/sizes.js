/** @import { Extent, Rect } from "./types.js" */

/** The reduction of 1/64, the first stage. */
export const FIRST = 3;

/** @param {number} reduction */
export const sizeName = (reduction) => (reduction ? `1/${4 ** reduction}` : "full");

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
