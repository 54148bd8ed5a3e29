// The queue of uploads, and the panel that shows it on every page.
/** @import { Options } from "../types.js" */
import { find, partsOf } from "../common/dom.js";
import { imageLink, withState } from "../common/navigation.js";
import { countText } from "../common/text.js";
import { Upload } from "./upload.js";

const AT_ONCE = 2;
const panel = find("#uploads", HTMLElement);
const { list, summary, retry, clear } = partsOf(panel);

/** How the next files are encoded. */
export const choices = { quality: "", method: "" };

/** @type {Set<Upload>} Those that have a row. */
const uploads = new Set();
let needsKey = false;

/**
 * @typedef {object} UploadsPage
 * @property {() => void} refresh
 * @property {() => boolean} showsNewest whether a new upload's card would be on it
 */

/** @type {UploadsPage | undefined} The page of uploads, while it is open. */
let openPage;
/** @type {{ upload: Upload, page: UploadsPage } | undefined} A lone file, and where it began. */
let lone;

/**
 * @param {UploadsPage} page
 * @param {AbortSignal} signal
 */
export function followUploads(page, signal) {
  openPage = page;
  signal.addEventListener("abort", () => (openPage = undefined));
}

/** @param {Upload["state"]} state */
const inState = (state) => [...uploads].filter((upload) => upload.state === state);
const pending = () => [...uploads].filter((upload) => upload.isPending);

function showSummary() {
  const left = pending().length;
  const counts = [
    [left, needsKey ? "waiting for the key" : "to go"],
    [inState("done").length, "uploaded"],
    [inState("duplicate").length, "already here"],
    [inState("failed").length, "failed"],
  ].filter(([count]) => count);
  summary.textContent = counts
    .map(([count, text], index) => `${index ? count : countText(+count, "file")} ${text}`)
    .join(", ");
  retry.hidden = !(needsKey && left) && ![...uploads].some((upload) => upload.canRetry);
  clear.textContent = left ? "Cancel all" : "Close";
  panel.hidden = !uploads.size;
}

/** @param {Upload[]} some */
function dismiss(...some) {
  const hadFocus = panel.contains(document.activeElement);
  for (const upload of some) {
    upload.remove();
    uploads.delete(upload);
  }
  showSummary();
  if (hadFocus && !(panel.contains(document.activeElement) && uploads.size)) {
    (uploads.size ? clear : find("#upload", HTMLElement)).focus({ preventScroll: true });
  }
}

/** @param {Upload} upload */
function onEnded(upload) {
  if (upload.state === "waiting") {
    needsKey = true;
    return showSummary();
  }
  // Its card says that it is done. On any other page the row stays, as a link.
  if (upload.state === "done" && openPage?.showsNewest()) dismiss(upload);
  const stillThere = lone?.upload === upload && lone.page === openPage;
  const busy = document.querySelector("dialog[open], main input:focus");
  if (upload.image && stillThere && !busy) {
    location.hash = withState(imageLink(upload.image.id), { play: "1" });
  }
  openPage?.refresh();
  startNext();
}

function startNext() {
  const free = needsKey ? 0 : AT_ONCE - inState("sending").length;
  for (const upload of inState("waiting").slice(0, free)) upload.run().then(() => onEnded(upload));
  showSummary();
}

/** @param {File[]} files */
export function uploadFiles(files) {
  const { quality, method } = choices;
  /** @type {Options} */
  const options = quality === "lossless" ? { lossless: "true", method } : { quality, method };
  for (const file of files) {
    /** @type {Upload} */
    const upload = new Upload(file, options, list, () => dismiss(upload));
    uploads.add(upload);
    lone = pending().length === 1 && openPage ? { upload, page: openPage } : undefined;
    needsKey = false;
  }
  startNext();
}

retry.onclick = () => {
  for (const upload of uploads) if (upload.canRetry) upload.wait();
  needsKey = false;
  clear.focus();
  startNext();
};
clear.onclick = () => dismiss(...(pending().length ? pending() : uploads));
addEventListener("beforeunload", (event) => pending().length && event.preventDefault());
