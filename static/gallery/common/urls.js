// The server's URLs. The gallery may lie under a path, so all are relative to its page.
/** @import { Options } from "../types.js" */

/** @param {string} path */
export const escapePath = (path) => path.split("/").map(encodeURIComponent).join("/");

/**
 * Options that are undefined or empty are left out. Sizes and regions stay readable, and spelt as
 * the element spells them, but for a comma at the very end, which would end a URL in a srcset.
 * @param {Options} options
 */
export const queryOf = (options) =>
  Object.entries(options)
    .filter(([, value]) => value !== undefined && value !== "")
    .map((pair) => pair.map((part) => encodeURIComponent(`${part}`)).join("="))
    .join("&")
    .replace(/%2F|%2C(?!$)/g, decodeURIComponent);

/**
 * @param {string} path
 * @param {Options} [options]
 */
export function serverUrl(path, options = {}) {
  const query = queryOf(options);
  return new URL(query ? `${path}?${query}` : path, document.baseURI).href;
}
