/** @import { Description } from "../types.js" */
import { settled, upload } from "../common/api.js";
import { find, stamp } from "../common/dom.js";
import { bytesText, messageOf } from "../common/text.js";

const AT_ONCE = 2;
const picker = find("#picker", HTMLInputElement);

/** The encode options of the next uploads. */
export const choices = { quality: "", method: "" };

/** @type {(() => Promise<void>)[]} */
const queue = [];
let running = 0;
/** @type {(image: Description, alone: boolean) => void} */
let onUploaded;

async function drain() {
  if (running >= AT_ONCE) return;
  running++;
  for (let job; (job = queue.shift());) await job();
  running--;
}

/**
 * Shows a file's row at once, and gives the job that uploads it.
 * @param {File} file
 * @param {boolean} alone
 */
function prepare(file, alone) {
  const { quality, method } = choices;
  /** @type {Record<string, string>} */
  const options = quality === "lossless" ? { lossless: "true", method } : { quality, method };
  const { root, name, state, progress, dismiss } = stamp("upload-row", find("#uploads", Element));
  const cancel = new AbortController();
  name.textContent = file.name;
  dismiss.onclick = () => {
    cancel.abort();
    root.remove();
  };

  /** @param {number} fraction */
  const onProgress = (fraction) => {
    if (fraction < 1) progress.setAttribute("value", `${fraction}`);
    else progress.removeAttribute("value");
    state.textContent = fraction < 1 ? `Uploading ${bytesText(file.size)}` : "Encoding";
  };

  return async () => {
    try {
      const { signal } = cancel;
      const image = await settled(await upload(file, options, { onProgress, signal }), signal);
      if (image.status === "failed") throw new Error(image.error ?? "it could not be encoded");
      root.remove();
      onUploaded(image, alone);
    } catch (error) {
      progress.remove();
      state.textContent = messageOf(error);
      state.className = "error";
      state.setAttribute("role", "alert");
      dismiss.setAttribute("aria-label", "Dismiss");
    }
  };
}

/** @param {File[]} files */
export function uploadFiles(files) {
  const alone = files.length === 1 && !running;
  for (const file of files) {
    queue.push(prepare(file, alone));
    drain();
  }
}

export const chooseFiles = () => picker.click();

/**
 * Takes files from the picker, and from a drop or a paste anywhere on the page.
 * @param {typeof onUploaded} listener `alone` says that the image was the only one under way
 */
export function acceptUploads(listener) {
  onUploaded = listener;
  const hint = find("#drop-hint", HTMLElement);
  find("#upload", HTMLElement).onclick = chooseFiles;
  picker.onchange = () => {
    uploadFiles([...(picker.files ?? [])]);
    picker.value = "";
  };
  addEventListener("paste", (event) => uploadFiles([...(event.clipboardData?.files ?? [])]));
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    hint.hidden = false;
  });
  // The hint covers the window, so the pointer leaves it only by leaving the window.
  hint.ondragleave = () => (hint.hidden = true);
  addEventListener("drop", (event) => {
    hint.hidden = true;
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    uploadFiles([...event.dataTransfer.files]);
  });
  addEventListener("beforeunload", (event) => running && event.preventDefault());
}
