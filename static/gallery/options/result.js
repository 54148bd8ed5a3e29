// Fetches what a URL gives a visitor, and makes an element that shows it.
import { fetchFresh } from "../common/api.js";

// A script's request does not name the formats that an <img> would.
export const ACCEPT = "image/avif,image/webp,*/*";

/**
 * @typedef {object} Result
 * @property {HTMLElement} element
 * @property {string} type
 * @property {number} bytes
 * @property {number} width 0 for text, and for a picture that this browser cannot show
 * @property {number} height
 */

/**
 * @param {Blob} blob
 * @param {string} url
 * @param {HTMLElement} workbench where <bmmv-img> can load, which it does only in a page
 */
async function pictureOf(blob, url, workbench) {
  const tag = blob.type.endsWith("bmmv") ? "bmmv-img" : "img";
  const picture = /** @type {HTMLImageElement} */ (document.createElement(tag));
  // As a blob, an SVG would lose the headers that keep its scripts from running.
  const src = blob.type.includes("svg") ? url : URL.createObjectURL(blob);
  picture.setAttribute("alt", "The result");
  workbench.append(picture);
  await new Promise((resolve) => {
    picture.addEventListener("load", resolve);
    picture.addEventListener("error", resolve);
    picture.setAttribute("src", src);
  });
  URL.revokeObjectURL(src);
  return picture;
}

/**
 * The element is added to `stage`, behind what is shown there.
 * @param {string} url
 * @param {HTMLElement} stage
 * @param {AbortSignal} signal
 * @returns {Promise<Result>}
 */
export async function fetchResult(url, stage, signal) {
  const response = await fetchFresh(url, signal, { Accept: ACCEPT });
  const blob = await response.blob();
  const about = { type: blob.type.split(";")[0], bytes: blob.size };
  if (!blob.type.startsWith("image/")) {
    const text = Object.assign(document.createElement("pre"), { textContent: await blob.text() });
    return { ...about, element: stage.appendChild(text), width: 0, height: 0 };
  }
  const element = await pictureOf(blob, url, stage);
  return { ...about, element, width: element.naturalWidth, height: element.naturalHeight };
}
