/** @import { Description } from "../types.js" */
import { address } from "./api.js";
import { addSnippet } from "./copy-box.js";
import { forOthers, iiifAddress, setup } from "./setup.js";
import { nameOf } from "./text.js";

const SHOWN_WIDTH = 768;

/** @param {string} text */
const attribute = (text) => text.replace(/[&"<>\n]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** @param {string} text */
const shellWord = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/**
 * The element for a page, and the lines that make it sooner.
 * @param {HTMLElement} parent
 * @param {{ name: string, width: number, height: number }} image
 * @param {(width?: number) => string} rendition with no width, the element chooses one
 * @param {(width: number) => string} preview
 */
export async function addElementSnippets(parent, image, rendition, preview) {
  const width = Math.min(image.width, SHOWN_WIDTH);
  const height = Math.max(1, Math.round((image.height * width) / image.width));
  const [single, double, fallback] = await Promise.all(
    [rendition(width), rendition(2 * width), preview(width)].map(forOthers),
  );
  // The element adds nothing to a signed address, so each width is signed ahead.
  const source = setup.signed ? `srcset="${single} 1x, ${double} 2x"` : `src="${rendition()}"`;
  const alt = `alt="${attribute(image.name)}"`;
  const style = `display: block; width: ${width}px; max-width: 100%; aspect-ratio: ${width} / ${height}`;
  const element = [
    `<script type="module" async src="${address("static/bmmv-img.js")}"></script>`,
    `<bmmv-img ${source} ${alt} width="${width}" height="${height}" style="${style}">`,
    `  <noscript><img src="${fallback}" ${alt} style="width: 100%"></noscript>`,
    "</bmmv-img>",
  ];
  const preloads = [
    `href="${address("static/bmmv.wasm")}"`,
    `href="${single}" media="(max-resolution: 1x)"`,
    `href="${double}" media="(min-resolution: 1.01x)"`,
  ].map((rest) => `<link rel="preload" as="fetch" crossorigin ${rest}>`);
  addSnippet(parent, "HTML for any page", element.join("\n"));
  addSnippet(parent, "Preload lines, for the top picture of a page", preloads.join("\n"));
}

/**
 * @param {HTMLElement} parent
 * @param {Description} image
 */
export async function showSnippets(parent, image) {
  const path = `images/${image.id}`;
  await addElementSnippets(
    parent,
    { ...image, name: nameOf(image) },
    (width) => address(`${path}.bmmv`, { width }),
    (width) => address(`${path}/preview`, { width }),
  );
  const file = shellWord(await forOthers(address(`${path}.bmmv`)));
  const preview = shellWord(await forOthers(address(`${path}.jpg`, { max_bytes: "8k" })));
  const range = `0-${image.stages[0].end - 1}`;
  addSnippet(parent, "A JPEG of at most 8 kB", `curl -o preview.jpg ${preview}`);
  addSnippet(parent, "The first stage, by range", `curl -r ${range} -o start.bmmv ${file}`);
  addSnippet(parent, "IIIF address", await forOthers(iiifAddress(image.id)));
}
