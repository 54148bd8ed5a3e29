/** @import { Description } from "./types.js" */
import { address } from "./api.js";
import { stamp } from "./dom.js";
import { nameOf } from "./text.js";
import { sleep } from "./timing.js";

const COPIED_MS = 1500;
const FALLBACK_WIDTH = 1024;
const FITTING = 'style="max-width: 100%; height: auto"';

/** @param {string} text */
const attribute = (text) => text.replace(/[&"<>\n]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** @param {string} text */
const shellWord = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/** @param {Description} image */
function snippetsOf(image) {
  const { id, width, height } = image;
  const file = address(`images/${id}.bmmv`);
  const preview = address(`images/${id}.jpg`, { max_bytes: "8k" });
  const fallback = address(`images/${id}/preview`, { width: Math.min(width, FALLBACK_WIDTH) });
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
  };
}

/**
 * @param {HTMLElement} button
 * @param {HTMLElement} code
 */
async function copyCode(button, code) {
  try {
    await navigator.clipboard.writeText(code.textContent ?? "");
    button.textContent = "Copied";
  } catch {
    // Pages without HTTPS have no navigator.clipboard.
    getSelection()?.selectAllChildren(code);
    button.textContent = document.execCommand("copy") ? "Copied" : "Selected";
  }
  await sleep(COPIED_MS);
  button.textContent = "Copy";
}

/**
 * @param {HTMLElement} parent
 * @param {Description} image
 */
export function showSnippets(parent, image) {
  for (const [name, text] of Object.entries(snippetsOf(image))) {
    const { title, code, copy } = stamp("snippet", parent);
    title.textContent = name;
    code.textContent = text;
    copy.title = `Copy: ${name}`;
    copy.onclick = () => copyCode(copy, code);
  }
}
