// How much of a stored file looks right in a box, from its header alone. codec/bmmv/widths.py has
// the same rule, and explains its constants.

/** @import { Header } from "./types.js" */
import { FIRST } from "./sizes.js";

const DEFAULT_QUALITY = 75;
const SMALL_SIDE = 300;

/**
 * The smallest size that can be reduced to `scale` times the full size.
 * @param {number} scale
 * @param {number} [quality]
 */
export const reductionToScale = (scale, quality = DEFAULT_QUALITY) =>
  Math.max(0, Math.min(15, Math.floor(-Math.log2(scale * (quality > 80 ? 2 : 1.25)))));

/**
 * The length of the prefix that scores about `quality` at `scale` times the full size.
 * @param {Header} header
 * @param {number} scale
 * @param {number} [quality]
 */
export function lengthFor(header, scale, quality = DEFAULT_QUALITY) {
  const { start, ends, finished, region } = header;
  const [length] = finished;
  if (quality === 100) return length;
  if (header.sharp || ends[1] === length)
    return finished[Math.min(FIRST, reductionToScale(scale, quality))];
  const guess = Math.max(ends[1] - start, 1) ** 0.4 * (header.width * header.height) ** 0.6;
  const atFullSize =
    finished[FIRST] === length
      ? (header.lossless ? 1 : 0.7) * guess
      : Math.min(Math.max(length, 0.45 * guess), 0.7 * guess);
  const shortSide = Math.min(region.width, region.height);
  const shown = Math.max(Math.min(scale, 1), 1 / region.width);
  const smallness = Math.max(SMALL_SIDE / (shown * shortSide), 1);
  const share = ((shown * smallness ** 0.6 * 25) / (100 - quality)) ** 1.5;
  return Math.min(start + Math.ceil(atFullSize * share), length);
}
