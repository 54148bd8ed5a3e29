// Trying imgix's options on a file of the source, or on an upload, and copying the address.
/** @import { Parts } from "../types.js" */
import { addSnippet } from "../common/copy-box.js";
import { find, stamp } from "../common/dom.js";
import { forOthers, iiifAddress, imgixAddress } from "../common/setup.js";
import { addElementSnippets } from "../common/snippets.js";
import { lastName, showTrail } from "../source/page.js";
import { bytesText, extentText, messageOf } from "../common/text.js";
import { coalesced, sleep } from "../common/timing.js";

const TYPING_MS = 200;
const UPLOAD_ID = /^[0-9a-f]{32}$/;
// A script's request does not name the formats that an <img> would.
const ACCEPT = "image/avif,image/webp,*/*;q=0.8";

/**
 * @param {string} url
 * @param {AbortSignal} signal
 */
async function fetchOrExplain(url, signal) {
  const response = await fetch(url, { signal, headers: { Accept: ACCEPT } });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  throw new Error(problem.detail ?? `the server answered ${response.status}`);
}

/** @param {HTMLFormElement} form */
function chosenOptions(form) {
  const entries = [...new FormData(form)].map(([name, value]) => [name, `${value}`.trim()]);
  const { format, more, ...options } = Object.fromEntries(entries);
  const formats = format === "auto" ? { auto: "format" } : { fm: format };
  return { ...options, ...formats, ...Object.fromEntries(new URLSearchParams(more)) };
}

/**
 * Shows an answer, and gives its size in pixels if it is a picture.
 * @param {HTMLElement} stage
 * @param {Blob} blob
 * @param {string} url
 */
async function showAnswer(stage, blob, url) {
  if (!blob.type.startsWith("image/")) {
    const text = document.createElement("pre");
    text.textContent = await blob.text();
    stage.replaceChildren(text);
    return undefined;
  }
  const tag = blob.type.endsWith("bmmv") ? "bmmv-img" : "img";
  const picture = /** @type {HTMLImageElement} */ (document.createElement(tag));
  // As a blob, an SVG would lose the headers that keep its scripts from running.
  const src = blob.type.includes("svg") ? url : URL.createObjectURL(blob);
  picture.setAttribute("alt", "The result");
  stage.replaceChildren(picture);
  await new Promise((resolve) => {
    picture.addEventListener("load", resolve);
    picture.addEventListener("error", resolve);
    picture.setAttribute("src", src);
  });
  URL.revokeObjectURL(src);
  const { naturalWidth: width, naturalHeight: height } = picture;
  return width ? extentText({ width, height }) : "This browser cannot show it";
}

/**
 * @param {Parts} parts
 * @param {string} path
 * @param {AbortSignal} signal
 */
async function showFacts(parts, path, signal) {
  const about = await (await fetchOrExplain(imgixAddress(path, { fm: "json" }), signal)).json();
  const extent = extentText({ width: about.PixelWidth, height: about.PixelHeight });
  const length = about["Content-Length"] && bytesText(Number(about["Content-Length"]));
  parts.facts.textContent = [extent, length, about["Content-Type"]].filter(Boolean).join(" · ");
  if (about["Content-Type"] === "image/svg+xml") return;
  await addElementSnippets(
    parts.snippets,
    { name: lastName(path), width: about.PixelWidth, height: about.PixelHeight },
    (w) => imgixAddress(path, { fm: "bmmv", w }),
    (w) => imgixAddress(path, { auto: "format", w }),
  );
  addSnippet(parts.snippets, "IIIF address", await forOthers(iiifAddress(path)));
}

/**
 * @param {HTMLElement} main
 * @param {string} path or an upload's id
 * @param {AbortSignal} signal
 */
export async function showTry(main, path, signal) {
  const parts = stamp("try", main);
  const { stage, caption } = parts;
  const form = find("form", HTMLFormElement, main);
  const addressCode = addSnippet(parts.snippets, "Address");
  let shown = "";

  const draw = coalesced(
    async () => {
      const url = imgixAddress(path, chosenOptions(form));
      if (url === shown) return;
      shown = url;
      stage.setAttribute("aria-busy", "true");
      addressCode.textContent = await forOthers(url);
      const blob = await (await fetchOrExplain(url, signal)).blob();
      const extent = await showAnswer(stage, blob, url);
      caption.textContent = [extent, bytesText(blob.size), blob.type].filter(Boolean).join(" · ");
      caption.classList.remove("error");
      stage.removeAttribute("aria-busy");
    },
    (error) => {
      shown = "";
      caption.textContent = messageOf(error);
      caption.classList.add("error");
    },
  );

  const isUpload = UPLOAD_ID.test(path);
  parts.name.textContent = isUpload ? `Image ${path.slice(0, 8)}` : lastName(path);
  document.title = `${parts.name.textContent} · bmmv`;
  parts.back.hidden = !isUpload;
  parts.back.setAttribute("href", `#/images/${path}`);
  if (!isUpload) showTrail(parts.trail, path);
  let keystrokes = 0;
  form.oninput = async () => {
    const own = ++keystrokes;
    await sleep(TYPING_MS);
    if (own === keystrokes) draw();
  };
  form.onsubmit = (event) => event.preventDefault();
  // The picture meets any fault of the file too, and reports it.
  await Promise.all([draw(), showFacts(parts, path, signal).catch(() => {})]);
}
