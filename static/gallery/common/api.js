/** @import { Description, Listing } from "../types.js" */
import { accepted, persist } from "../../viewer/http.js";
import { askForKey, storedKey } from "./key-dialog.js";
import { sleep } from "./timing.js";

const PAGE_LENGTH = 24;
const POLL_MS = 500;
// How often a busy server is asked again.
const MOST_WAITS = 3;

/**
 * The full address of a path on the server, which may itself lie under a path.
 * @param {string} path
 * @param {Record<string, string | number | undefined>} [options]
 */
export function address(path, options = {}) {
  const query = Object.entries(options)
    .filter(([, value]) => value !== undefined && value !== "")
    // Sizes and regions stay readable, and spelt as the element spells them.
    .map(([name, value]) => `${name}=${encodeURIComponent(`${value}`)}`)
    .join("&")
    .replace(/%2F|%2C/g, decodeURIComponent);
  return new URL(query ? `${path}?${query}` : path, document.baseURI).href;
}

/**
 * @typedef {object} Sending
 * @property {FormData} [body]
 * @property {(fraction: number) => void} [onProgress]
 * @property {AbortSignal} [signal]
 */

/**
 * Only XMLHttpRequest reports the progress of an upload.
 * @param {string} method
 * @param {string} url
 * @param {Sending} sending
 * @returns {Promise<XMLHttpRequest>}
 */
function send(method, url, { body, onProgress, signal }) {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const request = new XMLHttpRequest();
    const key = storedKey();
    request.open(method, url);
    request.responseType = "json";
    if (key) request.setRequestHeader("Authorization", `Bearer ${key}`);
    request.upload.onprogress = ({ loaded, total }) => onProgress?.(loaded / total);
    request.onload = () => resolve(request);
    request.onerror = () => reject(new Error("the server could not be reached"));
    request.onabort = () => reject(signal?.reason);
    signal?.addEventListener("abort", () => request.abort());
    request.send(body);
  });
}

/**
 * @param {string} method
 * @param {string} url
 * @param {Sending} [sending]
 */
export async function call(method, url, sending = {}) {
  for (let waits = 0; ;) {
    const request = await send(method, url, sending);
    const { status, statusText, response } = request;
    const seconds = Number(request.getResponseHeader("Retry-After"));
    if (status < 300) return response;
    if (status === 401) {
      if (!(await askForKey())) throw new Error("this server needs its key");
    } else if (status === 503 && seconds && waits++ < MOST_WAITS) {
      await sleep(1000 * seconds);
    } else {
      throw new Error(response?.detail ?? `the server answered ${status} ${statusText}`.trim());
    }
  }
}

/**
 * @param {string | undefined} cursor
 * @param {AbortSignal} signal
 * @returns {Promise<Listing>}
 */
export const list = (cursor, signal) =>
  call("GET", address("images", { limit: PAGE_LENGTH, cursor }), { signal });

/** @param {string} id */
export const remove = (id) => call("DELETE", address(`images/${id}`));

/**
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {Promise<Description>}
 */
export const describe = (id, signal) => call("GET", address(`images/${id}`), { signal });

/**
 * Waits until an image is ready or has failed.
 * @param {Description} image
 * @param {AbortSignal} signal
 */
export async function settled(image, signal) {
  while (image.status === "queued") {
    await sleep(POLL_MS);
    image = await describe(image.id, signal);
  }
  return image;
}

/**
 * @param {File} file
 * @param {Record<string, string>} options
 * @param {Omit<Sending, "body">} sending
 * @returns {Promise<Description>}
 */
export async function upload(file, options, sending) {
  // Sending what cannot be read would fail as if the network had.
  await file
    .slice(0, 1)
    .arrayBuffer()
    .catch(() => {
      throw new Error("this cannot be read; if it is a folder, drop the files inside it");
    });
  const body = new FormData();
  body.append("file", file);
  return call("POST", address("images", options), { ...sending, body });
}

/**
 * The body of a picture route.
 * @param {string} url
 * @param {AbortSignal} signal
 */
export function fetchPicture(url, signal) {
  const init = { signal, headers: { Accept: "image/webp,image/jpeg,*/*;q=0.1" } };
  return persist(async () => (await accepted(await fetch(url, init))).blob(), signal);
}

/**
 * The length of a picture route's body.
 * @param {string} url
 * @param {AbortSignal} signal
 */
export async function lengthOf(url, signal) {
  const response = await accepted(await fetch(url, { method: "HEAD", signal }));
  return Number(response.headers.get("Content-Length"));
}
