// What an upload's page offers to copy.
/** @import { Choice, Description, Snippet } from "../types.js" */
import { lengthOf } from "../common/api.js";
import { markOutdated, showSnippets } from "../common/copy-box.js";
import { checkServer, isLimited, setup } from "../common/setup.js";
import { curlSnippet, elementSnippets, iiifSnippets, imgSnippet } from "../common/snippets.js";
import { countText, nameOf } from "../common/text.js";
import { debounced, latestOnly } from "../common/timing.js";
import { serverUrl } from "../common/urls.js";

const SHOWN_WIDTH = 768;
// Some JPEG of any picture fits in this many bytes. Below it, the server is asked.
const ROOM_FOR_A_JPEG = 2000;

/**
 * @param {Description} image
 * @param {number} shown its width on the page
 */
function srcsetWidths(image, shown) {
  if (setup.only_presets) return [];
  const widths = setup.widths.length ? setup.widths : [Math.ceil(shown / 2), shown, 2 * shown];
  return [...new Set(widths.map((width) => Math.min(width, image.width)))];
}

/**
 * @param {HTMLElement} parent
 * @param {Description} image
 */
export async function offerHtml(parent, image) {
  const width = Math.min(image.width, SHOWN_WIDTH);
  const height = Math.max(1, Math.round((image.height * width) / image.width));
  const shown = { name: nameOf(image), width, height };
  /** @type {(route: string) => (pixels?: number) => string} */
  const urlAt = (route) => (pixels) =>
    serverUrl(`images/${image.id}${route}`, { width: setup.only_presets ? "" : pixels });
  const [bmmv, resized] = [".bmmv", "/preview"].map(urlAt);
  const urls = { single: bmmv(width), double: bmmv(2 * width), fallback: resized(width) };
  const anyWidth = setup.only_presets ? undefined : bmmv();
  showSnippets(parent, [
    ...(await elementSnippets(shown, { anyWidth, ...urls })),
    await imgSnippet(
      shown,
      resized(width),
      srcsetWidths(image, width).map((pixels) => [pixels, resized(pixels)]),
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
    if (size && setup.only_presets) return [];
    const what = size ? `Size ${size}` : "The whole picture";
    const widest = setup.widths.at(-1) ?? Infinity;
    const { width } = image.stages.find((stage) => stage.size === size) ?? image;
    const title = `${what}, as a JPEG${width > widest ? ` reduced to ${widest} pixels wide` : ""}`;
    return Promise.all([
      curlSnippet(title, serverUrl(`${path}.jpg`, { size }), "-o", "picture.jpg"),
      curlSnippet(`${what}, as a .bmmv file`, file, "-o", "picture.bmmv"),
    ]);
  }
  const bytes = countText(length, "byte");
  const jpeg = serverUrl(`${path}.jpg`, { max_bytes: length });
  const fits = async () => length >= ROOM_FOR_A_JPEG || lengthOf(jpeg, signal).catch(() => 0);
  const snippets = [];
  if (!isLimited() && (await fits())) {
    snippets.push(await curlSnippet(`A JPEG of at most ${bytes}`, jpeg, "-o", "picture.jpg"));
  }
  if (length >= image.header_bytes) {
    const title = `The first ${bytes} of the .bmmv file`;
    snippets.push(await curlSnippet(title, file, "-r", `0-${length - 1}`, "-o", "picture.bmmv"));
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
