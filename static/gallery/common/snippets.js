// Writes the HTML and the commands that the gallery offers to copy.
/** @import { Extent } from "../../viewer/types.js" */
/** @import { Snippet } from "../types.js" */
import { publicUrl, setup } from "./setup.js";
import { serverUrl } from "./urls.js";

/** @typedef {Extent & { name: string }} Shown A picture's name, and its size on the page. */

const ENTITIES = { "&": "amp", '"': "quot", "<": "lt", ">": "gt" };

/** @param {Record<string, string | number>} values */
const attributes = (values) =>
  Object.entries(values)
    .map(([name, value]) => {
      const text = `${value}`.replace(/[&"<>]/g, (sign) => `&${Reflect.get(ENTITIES, sign)};`);
      return `${name}="${text}"`;
    })
    .join(" ");

/** @param {string} text */
const shellWord = (text) => (/^[\w.-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

/**
 * @param {string} title
 * @param {string} url
 * @param {string[]} flags
 * @returns {Promise<Snippet>}
 */
export async function curlSnippet(title, url, ...flags) {
  // Without -f, an error would be saved as if it were the picture.
  const words = ["curl", "-f", ...flags, await publicUrl(url)];
  return { title, text: words.map(shellWord).join(" ") };
}

/**
 * @param {Shown} shown
 * @param {string} url
 * @param {[width: number, url: string][]} candidates
 * @returns {Promise<Snippet>}
 */
export async function imgSnippet({ name, width, height }, url, candidates) {
  const lines = [
    attributes({ src: await publicUrl(url) }),
    attributes({ alt: name, width, height, style: "max-width: 100%; height: auto" }),
  ];
  if (candidates.length > 1) {
    const set = candidates.map(async ([pixels, each]) => `${await publicUrl(each)} ${pixels}w`);
    const srcset = (await Promise.all(set)).join(",\n             ");
    const sizes = `(max-width: ${width}px) 100vw, ${width}px`;
    lines.splice(1, 0, attributes({ srcset }), attributes({ sizes }));
  }
  return { title: "Plain <img>", text: `<img ${lines.join("\n     ")}>` };
}

/**
 * The element, and the lines that preload it.
 * @param {Shown} shown
 * @param {object} urls
 * @param {string} [urls.anyWidth] a .bmmv URL to which the element may add a width
 * @param {string} urls.single the .bmmv at the size shown
 * @param {string} urls.double the same for a dense screen
 * @param {string} urls.fallback an ordinary picture
 * @returns {Promise<Snippet[]>}
 */
export async function elementSnippets({ name, width, height }, { anyWidth, ...urls }) {
  const [single, double, fallback] = await Promise.all(
    [urls.single, urls.double, urls.fallback].map(publicUrl),
  );
  const srcset = single === double ? single : `${single} 1x,\n                  ${double} 2x`;
  // The element adds nothing to a signed URL, so each width is signed ahead.
  /** @type {Record<string, string>} */
  const source = anyWidth && !setup.signed ? { src: anyWidth } : { srcset };
  const style = `display: block; width: 100%; max-width: ${width}px; aspect-ratio: ${width} / ${height}`;
  const element = [
    `<script type="module" async fetchpriority="high" src="${serverUrl("static/bmmv-img.js")}"></script>`,
    `<bmmv-img ${attributes(source)}`,
    `          ${attributes({ alt: name, width, height })}`,
    `          ${attributes({ style })}>`,
    `  <noscript><img ${attributes({ src: fallback, alt: name, style: "width: 100%" })}></noscript>`,
    "</bmmv-img>",
  ];
  /** @type {Record<string, string>[]} */
  const pictures =
    single === double
      ? [{ href: single }]
      : [
          { href: single, media: "(max-resolution: 1x)" },
          { href: double, media: "(min-resolution: 1.01x)" },
        ];
  const preloads = [{ href: serverUrl("static/bmmv.wasm") }, ...pictures].map(
    (link) => `<link rel="preload" as="fetch" crossorigin ${attributes(link)}>`,
  );
  return [
    {
      title: "HTML for any page, with <bmmv-img>",
      note: "It appears at once and sharpens. The picture is sent in bmmv's own format.",
      text: element.join("\n"),
    },
    {
      title: "Preload lines",
      note: "Put these in <head> if that element is at the top of the page.",
      text: preloads.join("\n"),
    },
  ];
}

/**
 * None where every URL must be signed or a preset: a IIIF viewer writes its tiles' URLs itself.
 * @param {string} path a file of the source, or an upload's id
 * @returns {Snippet[]}
 */
export function iiifSnippets(path) {
  const text = serverUrl(`iiif/3/${encodeURIComponent(path)}/info.json`);
  const note = "The whole image, for zoom viewers such as OpenSeadragon.";
  return setup.signed || setup.only_presets ? [] : [{ title: "IIIF URL", note, text }];
}
