/** @import { Extent } from "../../viewer/types.js" */
/** @import { Description } from "../types.js" */

/** @param {number} count */
export function bytesText(count) {
  if (count < 1000) return `${count} bytes`;
  const units = ["kB", "MB", "GB", "TB"];
  let value = count / 1000;
  for (; value >= 999.5 && units.length > 1; value /= 1000) units.shift();
  return `${value.toFixed(value < 99.95 ? 1 : 0)} ${units[0]}`;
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

/**
 * @param {number} count
 * @param {string} noun
 */
export const countText = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string} path */
export const lastName = (path) => path.replace(/\/$/, "").replace(/.*\//s, "");

/**
 * Reads 8000, 8,000, 8k, 1.5 MB or 64KiB, as the server does.
 * @param {string} text
 * @returns {number | undefined}
 */
export function parseBytes(text) {
  const [, digits, unit, binary] =
    /^(\d+|\d{1,3}(?:,\d{3})+(?! *[kmg])|\d*\.\d+(?= *[kmg])) *(?:([kmg])(i)?)?(?:b|bytes?)?$/.exec(
      text.trim().toLowerCase(),
    ) ?? [];
  const scale = unit ? (binary ? 1024 : 1000) ** ("kmg".indexOf(unit) + 1) : 1;
  return Math.round(Number(digits?.replaceAll(",", "")) * scale) || undefined;
}
