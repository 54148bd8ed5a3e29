// Requests to the server. Each sends the API key, and asks for it when the server does.
/** @import { Description, Listing } from "../types.js" */
import { accepted, persist } from "../../viewer/http.js";
import { sleep } from "../../viewer/tasks.js";
import { keyAfterRejection, keyState } from "./key-dialog.js";
import { serverUrl } from "./urls.js";

const FIRST_POLL_MS = 40;
const SLOWEST_POLL_MS = 1000;
const RETRIES_WHEN_BUSY = 3;

class RequestError extends Error {
  /**
   * @param {number} status 0 if there was no answer
   * @param {string} [detail]
   */
  constructor(status, detail) {
    super(detail ?? (status ? `the server answered ${status}` : "the server could not be reached"));
    this.status = status;
  }
}

/**
 * @param {unknown} error
 * @param {number} status
 */
export const hasStatus = (error, status) =>
  error instanceof RequestError && error.status === status;

/**
 * Whether the same request may work later.
 * @param {unknown} error
 */
export const isTemporary = (error) =>
  error instanceof RequestError && ([0, 408, 429].includes(error.status) || error.status >= 500);

/**
 * @typedef {object} Sending
 * @property {FormData | Blob} [body]
 * @property {Record<string, string>} [headers]
 * @property {(fraction: number) => void} [onProgress]
 * @property {AbortSignal} [signal]
 */

/**
 * Only XMLHttpRequest reports the progress of an upload.
 * @param {string} method
 * @param {string} url
 * @param {string | null} key
 * @param {Sending} sending
 * @returns {Promise<XMLHttpRequest>}
 */
function sendOnce(method, url, key, { body, headers = {}, onProgress, signal }) {
  const request = new XMLHttpRequest();
  const abort = () => request.abort();
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    request.open(method, url);
    request.responseType = "json";
    if (key) request.setRequestHeader("Authorization", `Bearer ${key}`);
    for (const [name, value] of Object.entries(headers)) request.setRequestHeader(name, value);
    request.upload.onprogress = ({ loaded, total }) => onProgress?.(loaded / total);
    request.onload = () => resolve(request);
    request.onerror = () => reject(new RequestError(0));
    request.onabort = () => reject(signal?.reason);
    signal?.addEventListener("abort", abort);
    request.send(body);
  }).finally(() => signal?.removeEventListener("abort", abort));
}

/**
 * Gives a successful answer, or throws a RequestError.
 * @param {string} method
 * @param {string} url
 * @param {Sending} sending
 */
export async function send(method, url, sending) {
  for (let retries = 0; ;) {
    const sentWith = keyState();
    const request = await sendOnce(method, url, sentWith.key, sending);
    const { status, response } = request;
    const seconds = Number(request.getResponseHeader("Retry-After"));
    if (status < 300) return request;
    if (status === 401) {
      if (!(await keyAfterRejection(sentWith))) {
        throw new RequestError(status, "this server needs its key");
      }
    } else if (status === 503 && seconds && retries++ < RETRIES_WHEN_BUSY) {
      await sleep(1000 * seconds);
    } else {
      throw new RequestError(status, response?.detail);
    }
  }
}

/**
 * Gives the JSON of a successful answer.
 * @param {string} method
 * @param {string} url
 * @param {Sending} [sending]
 */
export const call = async (method, url, sending = {}) =>
  (await send(method, url, sending)).response;

/**
 * @param {number} limit
 * @param {string | undefined} cursor
 * @param {AbortSignal} signal
 * @returns {Promise<Listing>}
 */
export const listUploads = (limit, cursor, signal) =>
  call("GET", serverUrl("images", { limit, cursor }), { signal });

/**
 * An upload that is already gone counts as deleted.
 * @param {string} id
 */
export async function deleteUpload(id) {
  try {
    await call("DELETE", serverUrl(`images/${id}`));
  } catch (error) {
    if (!hasStatus(error, 404)) throw error;
  }
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {Promise<Description>}
 */
export const describeUpload = (id, signal) =>
  call("GET", serverUrl(`images/${encodeURIComponent(id)}`), { signal });

/**
 * Waits until an upload is ready or has failed, also across a restart of the server.
 * @param {Description} image
 * @param {AbortSignal} signal
 */
export async function whenEncoded(image, signal) {
  for (let pause = FIRST_POLL_MS; image.status === "queued"; pause *= 1.3) {
    await sleep(Math.min(pause, SLOWEST_POLL_MS));
    try {
      image = await describeUpload(image.id, signal);
    } catch (error) {
      if (!isTemporary(error)) throw error;
    }
  }
  return image;
}

/**
 * @param {string} url
 * @param {AbortSignal} signal
 */
export function fetchPicture(url, signal) {
  const init = { signal, headers: { Accept: "image/webp,image/jpeg,*/*;q=0.1" } };
  return persist(async () => (await accepted(await fetch(url, init))).blob(), signal);
}

/**
 * The bytes that a picture has, without fetching them.
 * @param {string} url
 * @param {AbortSignal} signal
 */
export async function lengthOf(url, signal) {
  const response = await accepted(await fetch(url, { method: "HEAD", signal }));
  return Number(response.headers.get("Content-Length"));
}

/**
 * Asks the server itself, since the browser's copy may be of a file that has been replaced.
 * @param {string} url
 * @param {AbortSignal} signal
 * @param {Record<string, string>} [headers]
 */
export async function fetchFresh(url, signal, headers) {
  const response = await fetch(url, { signal, headers, cache: "no-cache" }).catch(() => {
    throw signal.reason ?? new RequestError(0);
  });
  if (response.ok) return response;
  throw new RequestError(response.status, (await response.json().catch(() => ({}))).detail);
}
