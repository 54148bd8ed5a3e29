// How much of a stored file looks right in a box, from its header alone. codec/bmmv/widths.py has
// the same rule, and explains its constants.

/** @import { Header } from "./types.js" */
import { FIRST } from "./sizes.js";

const DEFAULT_QUALITY = 75;
const SMALL_SIDE = 300;

/**
 * The smallest size that can be reduced to `scale` times the full size.
 * @param {Header} header
 * @param {number} scale
 * @param {number} [quality]
 */
export function reductionToScale({ sharp }, scale, quality = DEFAULT_QUALITY) {
  const halvings = Math.floor(-Math.log2(scale * (quality > 80 ? 2 : 1.25)));
  return Math.max(0, Math.min(sharp && scale > 1 / 16 ? 2 : 15, halvings));
}

/**
 * The length of the prefix that scores about `quality` at `scale` times the full size.
 * @param {Header} header
 * @param {number} scale
 * @param {number} [quality]
 */
export function lengthFor(header, scale, quality = DEFAULT_QUALITY) {
  const { start, ends, finished, width, height } = header;
  const [length] = finished;
  if (quality === 100) return length;
  if (header.sharp || ends[1] === length) {
    return finished[Math.min(FIRST, reductionToScale(header, scale, quality))];
  }
  const pixels = width * height;
  const shown = Math.max(Math.min(scale, 1), 1 / width);
  const detail = Math.min(finished[FIRST] === length ? Infinity : length, pixels / 4);
  const atFullSize = 0.18 * detail ** 0.25 * ends[1] ** 0.3 * pixels ** 0.55;
  const smallness = Math.max(SMALL_SIDE / (shown * Math.min(width, height)), 1);
  const share = shown ** 1.55 * smallness ** 1.2 * (25 / (100 - quality)) ** 1.5;
  return Math.min(start + Math.ceil(atFullSize * share), length);
}
