// Fetches what a URL gives a visitor, and makes an element that shows it.
import { fetchFresh, hasStatus } from "../common/api.js";
import { isLimited } from "../common/setup.js";

// A script's request does not name the formats that an <img> would.
export const ACCEPT = "image/avif,image/webp,*/*";

/**
 * @typedef {object} Result
 * @property {HTMLElement} element
 * @property {string} type
 * @property {number} bytes
 * @property {number} width 0 for text, and for a picture that this browser cannot show
 * @property {number} height
 * @property {boolean} isNegotiated the server chose the format
 * @property {boolean} isDraft the server will make a better one
 * @property {boolean} isOwnersOnly a visitor would get an error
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
 * What a visitor gets. If the server's limits refuse that, what the owner gets.
 * @param {string} url
 * @param {AbortSignal} signal
 */
async function fetchAsVisitor(url, signal) {
  try {
    const response = await fetchFresh(url, signal, { Accept: ACCEPT, "Bmmv-As-Visitor": "1" });
    return { response, isOwnersOnly: false };
  } catch (error) {
    if (!(isLimited() && hasStatus(error, 403))) throw error;
    return { response: await fetchFresh(url, signal, { Accept: ACCEPT }), isOwnersOnly: true };
  }
}

/**
 * The element is added to `stage`, behind what is shown there.
 * @param {string} url
 * @param {HTMLElement} stage
 * @param {AbortSignal} signal
 * @returns {Promise<Result>}
 */
export async function fetchResult(url, stage, signal) {
  const { response, isOwnersOnly } = await fetchAsVisitor(url, signal);
  const isDraft = response.headers.has("Bmmv-Draft");
  const isNegotiated = /\bAccept(,|$)/.test(response.headers.get("Vary") ?? "");
  const blob = await response.blob();
  const about = {
    type: blob.type.split(";")[0],
    bytes: blob.size,
    isNegotiated,
    isDraft,
    isOwnersOnly,
  };
  if (!blob.type.startsWith("image/")) {
    const text = Object.assign(document.createElement("pre"), { textContent: await blob.text() });
    return { ...about, element: stage.appendChild(text), width: 0, height: 0 };
  }
  const element = await pictureOf(blob, url, stage);
  return { ...about, element, width: element.naturalWidth, height: element.naturalHeight };
}
