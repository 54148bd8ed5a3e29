/** @import { Description } from "./types.js" */
import { address } from "./api.js";
import { addSnippet } from "./copying.js";
import { forOthers, iiifAddress } from "./setup.js";
import { nameOf } from "./text.js";

const FALLBACK_WIDTH = 1024;
const FITTING = 'style="max-width: 100%; height: auto"';

/** @param {string} text */
const attribute = (text) => text.replace(/[&"<>\n]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** @param {string} text */
const shellWord = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/** @param {Description} image */
async function snippetsOf(image) {
  const { id, width, height } = image;
  const file = await forOthers(address(`images/${id}.bmmv`));
  const preview = await forOthers(address(`images/${id}.jpg`, { max_bytes: "8k" }));
  const fallback = await forOthers(
    address(`images/${id}/preview`, { width: Math.min(width, FALLBACK_WIDTH) }),
  );
  const box = `alt="${attribute(nameOf(image))}" width="${width}" height="${height}" ${FITTING}`;
  return {
    "HTML for any page": [
      `<script type="module" src="${address("static/bmmv-img.js")}"></script>`,
      `<bmmv-img src="${file}" ${box}>`,
      `  <img src="${fallback}" ${box} loading="lazy">`,
      "</bmmv-img>",
    ].join("\n"),
    "A JPEG of at most 8 kB": `curl -o preview.jpg ${shellWord(preview)}`,
    "The first stage, by range": `curl -r 0-${image.stages[0].end - 1} -o start.bmmv ${shellWord(file)}`,
    "IIIF address": await forOthers(iiifAddress(id)),
  };
}

/**
 * @param {HTMLElement} parent
 * @param {Description} image
 */
export async function showSnippets(parent, image) {
  for (const [name, text] of Object.entries(await snippetsOf(image)))
    addSnippet(parent, name, text);
}
