// What an upload's page offers to copy.
/** @import { Choice, Description, Snippet } from "../types.js" */
import { lengthOf } from "../common/api.js";
import { markOutdated, showSnippets } from "../common/copy-box.js";
import { checkServer } from "../common/setup.js";
import { curlSnippet, elementSnippets, iiifSnippets, imgSnippet } from "../common/snippets.js";
import { countText, nameOf } from "../common/text.js";
import { debounced, latestOnly } from "../common/timing.js";
import { serverUrl } from "../common/urls.js";

const SHOWN_WIDTH = 768;
// Some JPEG of any picture fits in this many bytes. Below it, the server is asked.
const ROOM_FOR_A_JPEG = 2000;

/**
 * @param {HTMLElement} parent
 * @param {Description} image
 */
export async function offerHtml(parent, image) {
  const width = Math.min(image.width, SHOWN_WIDTH);
  const height = Math.max(1, Math.round((image.height * width) / image.width));
  const shown = { name: nameOf(image), width, height };
  /** @param {number} [pixels] */
  const bmmv = (pixels) => serverUrl(`images/${image.id}.bmmv`, { width: pixels });
  /** @param {number} pixels */
  const resized = (pixels) => serverUrl(`images/${image.id}/preview`, { width: pixels });
  const widths = new Set([Math.ceil(width / 2), width, Math.min(2 * width, image.width)]);
  const urls = { single: bmmv(width), double: bmmv(2 * width), fallback: resized(width) };
  showSnippets(parent, [
    ...(await elementSnippets(shown, { anyWidth: bmmv(), ...urls })),
    await imgSnippet(
      shown,
      resized(width),
      [...widths].map((pixels) => [pixels, resized(pixels)]),
    ),
    ...iiifSnippets(image.id),
  ]);
}

/**
 * @param {Description} image
 * @param {Choice} choice
 * @param {AbortSignal} signal
 * @returns {Promise<Snippet[]>}
 */
async function downloadsOf(image, { length = image.bytes, size }, signal) {
  const path = `images/${image.id}`;
  const file = serverUrl(`${path}.bmmv`, { size });
  if (length === image.bytes) {
    const what = size ? `Size ${size}` : "The whole picture";
    return Promise.all([
      curlSnippet(`${what}, as a JPEG`, serverUrl(`${path}.jpg`, { size }), "picture.jpg"),
      curlSnippet(`${what}, as a .bmmv file`, file, "picture.bmmv"),
    ]);
  }
  const bytes = countText(length, "byte");
  const jpeg = serverUrl(`${path}.jpg`, { max_bytes: length });
  const snippets = [];
  if (length >= ROOM_FOR_A_JPEG || (await lengthOf(jpeg, signal).catch(() => 0))) {
    snippets.push(await curlSnippet(`A JPEG of at most ${bytes}`, jpeg, "picture.jpg"));
  }
  if (length >= image.header_bytes) {
    const title = `The first ${bytes} of the .bmmv file`;
    snippets.push(await curlSnippet(title, file, "picture.bmmv", ["-r", `0-${length - 1}`]));
  }
  return snippets;
}

/**
 * Offers commands that download what is shown, and gives the function to call when that changes.
 * @param {HTMLElement} parent
 * @param {Description} image
 * @param {AbortSignal} pageSignal
 */
export function offerDownloads(parent, image, pageSignal) {
  /** @type {Choice} */
  let chosen = {};
  const update = latestOnly(
    async (signal) => {
      const choice = chosen;
      const snippets = await downloadsOf(image, choice, signal);
      if (choice === chosen) showSnippets(parent, snippets);
    },
    () => checkServer(),
    pageSignal,
  );
  const updateSoon = debounced(update);
  update();
  /** @param {Choice} choice */
  return (choice) => {
    chosen = choice;
    markOutdated(parent);
    updateSoon();
  };
}
