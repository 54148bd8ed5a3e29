/** @import { Extent } from "../../viewer/types.js" */
/** @import { Description } from "../types.js" */

/** @param {number} count */
export function bytesText(count) {
  if (count < 1000) return `${count} bytes`;
  const [value, unit] = count < 999_500 ? [count / 1e3, "kB"] : [count / 1e6, "MB"];
  return `${value.toFixed(value < 99.95 ? 1 : 0)} ${unit}`;
}

/** @param {number} fraction */
export const percentText = (fraction) => `${Number((100 * fraction).toPrecision(2))}%`;

/** @param {Extent} extent */
export const extentText = ({ width, height }) => `${width} × ${height}`;

/** @param {Description} image */
export const nameOf = (image) => image.name || `Image ${image.id.slice(0, 8)}`;

/**
 * An error's message, as a sentence.
 * @param {unknown} error
 */
export function messageOf(error) {
  const text = error instanceof Error ? error.message : String(error);
  // Only a plain word is capitalised: an option's name must stay as it is typed.
  return text.replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase()).replace(/\w$/, "$&.");
}
