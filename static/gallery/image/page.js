// An upload's page: its bytes one by one, a race with other formats, a zoom, and what to copy.
/** @import { DecoderName, Description, Parts } from "../types.js" */
import { Decoder } from "../../viewer/decoder.js";
import { describeUpload, whenEncoded } from "../common/api.js";
import { offerToDelete } from "../uploads/delete-dialog.js";
import { find, fromTemplate, whenSeen } from "../common/dom.js";
import { browserDecodes } from "../uploads/element.js";
import { MainPicture } from "./main-picture.js";
import { showMessage } from "../common/message.js";
import { startReplay } from "./replay.js";
import { optionsLink, saveState, uploadsLink } from "../common/navigation.js";
import { checkServer } from "../common/setup.js";
import { offerDownloads, offerHtml } from "./snippets.js";
import { bytesText, extentText, messageOf, nameOf } from "../common/text.js";
import { Zoom } from "./zoom.js";

const DECODER_NOTES = {
  wasm: "The browser reads the file itself, and decodes it with WebAssembly.",
  server: "The server sends ordinary pictures, as it does where WebAssembly is blocked.",
};

/**
 * Why the browser cannot decode the image, if it cannot.
 * @param {Description} image
 */
async function whyServerOnly(image) {
  if (!browserDecodes(image)) return `Only the server has a decoder for ${image.method}.`;
  const decoder = new Decoder();
  const { fault } = await decoder.feed(new Uint8Array(1));
  decoder.close();
  return fault?.unsupported ? "This browser cannot run the WebAssembly decoder." : undefined;
}

/**
 * @param {Parts} parts
 * @param {Description} image
 */
function showFacts(parts, image) {
  const { width, height, bytes } = image;
  const method = image.lossless ? `${image.method}, lossless` : image.method;
  const rate = `${((8 * bytes) / (width * height)).toFixed(2)} bits a pixel`;
  document.title = `${nameOf(image)} · bmmv`;
  parts.name.textContent = nameOf(image);
  parts.method.textContent = image.method;
  parts.facts.textContent = [extentText(image), bytesText(bytes), rate, method].join(" · ");
  for (const warning of image.warnings) {
    parts.warnings.appendChild(document.createElement("li")).textContent = messageOf(warning);
  }
  parts.back.setAttribute("href", uploadsLink());
  parts.tryOptions.setAttribute("href", optionsLink(image.id));
  parts.remove.onclick = async () => {
    if (await offerToDelete(image)) location.replace(uploadsLink());
  };
}

/**
 * Starts the parts that draw, and starts them again when the decoder is switched.
 * @param {Parts} parts
 * @param {Description} image
 * @param {string | undefined} serverOnly the reason that there is no choice
 * @param {AbortSignal} pageSignal
 */
function startViews(parts, image, serverOnly, pageSignal) {
  const onChoose = offerDownloads(parts.downloads, image, pageSignal);
  const picture = new MainPicture(parts, image, onChoose, pageSignal);
  const zoom = new Zoom(parts, image, pageSignal);
  const server = find("[value=server]", HTMLInputElement, parts.decoder);
  find("[value=wasm]", HTMLInputElement, parts.decoder).disabled = Boolean(serverOnly);
  server.checked = Boolean(serverOnly);
  let chosen = new AbortController();
  const choose = () => {
    chosen.abort();
    const { signal } = (chosen = new AbortController());
    /** @type {DecoderName} */
    const decoder = server.checked ? "server" : "wasm";
    parts.decoderNote.textContent = serverOnly ?? DECODER_NOTES[decoder];
    picture.use(decoder, signal);
    startReplay(parts, image, decoder, signal);
    whenSeen(parts.viewport, signal, () => zoom.use(decoder, signal));
  };
  parts.decoder.onchange = choose;
  pageSignal.addEventListener("abort", () => chosen.abort());
  choose();
  return picture;
}

/**
 * @param {HTMLElement} main
 * @param {string} id
 * @param {URLSearchParams} state `play` starts the slider, once
 * @param {AbortSignal} signal
 */
export async function showImage(main, id, state, signal) {
  saveState({});
  try {
    let image = await describeUpload(id, signal);
    if (image.status === "queued") showMessage(main, nameOf(image), "Encoding…");
    image = await whenEncoded(image, signal);
    if (image.status === "failed") throw new Error(image.error ?? "it could not be encoded");
    const serverOnly = await whyServerOnly(image);
    signal.throwIfAborted();
    main.replaceChildren();
    main.style.setProperty("--ratio", `${image.width / image.height}`);
    main.style.setProperty("--width", `${image.width}px`);
    const parts = fromTemplate("image-page", main);
    showFacts(parts, image);
    const picture = startViews(parts, image, serverOnly, signal);
    if (state.has("play") && !matchMedia("(prefers-reduced-motion)").matches) picture.play();
    await offerHtml(parts.snippets, image);
  } catch (error) {
    if (signal.aborted) return;
    showMessage(main, "This image cannot be shown", messageOf(error));
    checkServer();
  }
}
