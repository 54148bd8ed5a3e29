// Sends one file, and shows how that goes in a row of the uploads panel.
/** @import { Description, Options } from "../types.js" */
import { deleteUpload, hasStatus, isTemporary, send, whenEncoded } from "../common/api.js";
import { fromTemplate } from "../common/dom.js";
import { imageLink } from "../common/navigation.js";
import { bytesText, messageOf, nameOf } from "../common/text.js";
import { serverUrl } from "../common/urls.js";

/** @param {File} file */
async function checkReadable(file) {
  // Sending what cannot be read would fail as if the network had.
  const start = await file
    .slice(0, 1)
    .arrayBuffer()
    .catch(() => {
      throw new Error("this cannot be read; if it is a folder, drop the files inside it");
    });
  if (!start.byteLength) throw new Error("this file is empty");
}

export class Upload {
  /** @type {"waiting" | "sending" | "done" | "duplicate" | "failed" | "cancelled"} */
  state = "waiting";
  /** Whether it failed for a reason that may pass. */
  canRetry = false;
  /** @type {Description | undefined} */
  image;
  #file;
  #options;
  #parts;
  #cancel = new AbortController();

  /**
   * @param {File} file
   * @param {Options} options how to encode it
   * @param {HTMLElement} list
   * @param {() => void} onDismiss
   */
  constructor(file, options, list, onDismiss) {
    this.#file = file;
    this.#options = options;
    this.#parts = fromTemplate("upload-row", list);
    this.#parts.name.textContent = file.name;
    this.#parts.name.onclick = () => this.image && onDismiss();
    this.#parts.dismiss.onclick = onDismiss;
    this.wait();
  }

  get isPending() {
    return this.state === "waiting" || this.state === "sending";
  }

  wait() {
    this.canRetry = false;
    this.#parts.progress.setAttribute("value", "0");
    this.#show("waiting", "Waiting");
  }

  /** Takes the row away, and cancels the upload if it has not ended. */
  remove() {
    if (this.isPending) this.state = "cancelled";
    this.#cancel.abort();
    this.#parts.root.remove();
  }

  /** If the key is needed and not given, the upload goes back to waiting. */
  async run() {
    this.#show("sending", "Uploading");
    try {
      const { image, isNew } = await this.#send();
      this.image = image;
      this.#parts.name.setAttribute("href", imageLink(image.id));
      if (isNew) this.#show("done", "Uploaded");
      else if (image.name === this.#file.name) this.#show("duplicate", "Already uploaded");
      else this.#show("duplicate", `Already uploaded, as ${nameOf(image)}`);
    } catch (error) {
      if (this.state === "cancelled") return;
      if (hasStatus(error, 401)) return this.wait();
      this.canRetry = isTemporary(error);
      this.#show("failed", messageOf(error));
    }
  }

  async #send() {
    const file = this.#file;
    const { signal } = this.#cancel;
    await checkReadable(file);
    const body = new FormData();
    body.append("file", file);
    // Once the whole file has left, the server may have stored it, and its answer says what to
    // delete. So a cancel breaks the transfer only on fresh news that some of the file is unsent.
    const transfer = new AbortController();
    /** @param {number} fraction */
    const onProgress = (fraction) => {
      const hasLeft = fraction === 1;
      if (signal.aborted) return hasLeft || transfer.abort();
      if (hasLeft) this.#parts.progress.removeAttribute("value");
      else this.#parts.progress.setAttribute("value", `${fraction}`);
      this.#show("sending", hasLeft ? "Encoding" : `Uploading ${bytesText(file.size)}`);
    };
    signal.throwIfAborted();
    const headers = { Prefer: "respond-async" };
    const sending = { body, headers, onProgress, signal: transfer.signal };
    const request = await send("POST", serverUrl("images", this.#options), sending);
    const { response } = request;
    const isNew = request.getResponseHeader("Bmmv-New") === "1";
    try {
      const image = await whenEncoded(response, signal);
      signal.throwIfAborted();
      if (image.status === "failed") throw new Error(image.error ?? "it could not be encoded");
      return { image, isNew };
    } catch (error) {
      if (isNew && !hasStatus(error, 401)) await deleteUpload(response.id);
      throw error;
    }
  }

  /**
   * @param {Upload["state"]} state
   * @param {string} text
   */
  #show(state, text) {
    const { progress, dismiss, status } = this.#parts;
    this.state = state;
    progress.hidden = !this.isPending;
    dismiss.setAttribute("aria-label", this.isPending ? "Cancel" : "Dismiss");
    status.textContent = text;
    status.className = state === "failed" ? "error" : "facts";
    status.role = state === "failed" ? "alert" : null;
  }
}
