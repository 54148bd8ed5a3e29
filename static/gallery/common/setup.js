// How the server is set up. It may be restarted with other settings while the gallery is open.
/** @import { Options, Setup } from "../types.js" */
import { sleep } from "../../viewer/tasks.js";
import { call, isTemporary } from "./api.js";
import { coalesced } from "./timing.js";
import { escapePath, serverUrl } from "./urls.js";

const RENEW_MS = 600_000;
const RETRY_MS = 2000;

/** @type {Setup} */
export const setup = {
  prefix: "i/",
  source: false,
  presets: [],
  signed: false,
  widths: [],
  only_presets: false,
  needs_pass: false,
  has_pass: false,
};

/** Whether a visitor may ask only for some pictures. */
export const isLimited = () => setup.only_presets || setup.widths.length > 0;

let renewedAt = 0;

/**
 * Fills `setup`, and tells whether a picture that failed before may work now.
 * The pass is a cookie, with which this page alone may ask for any picture without a signature.
 */
export async function loadSetup() {
  /** @type {() => Promise<Setup>} */
  const read = () => call("GET", serverUrl("gallery/setup"));
  const first = await read();
  let last = first;
  if (first.needs_pass && (!first.has_pass || Date.now() - renewedAt >= RENEW_MS)) {
    await call("POST", serverUrl("gallery/pass"));
    renewedAt = Date.now();
    last = await read();
  }
  const before = JSON.stringify(setup);
  return JSON.stringify(Object.assign(setup, last)) !== before || first.has_pass !== last.has_pass;
}

/** Call it when a picture fails. It does nothing until `watchServer` has been called. */
export let checkServer = async () => {};

/**
 * @param {() => void} onChange the server's settings have changed, or it is back
 * @param {(error: unknown) => void} onError
 */
export function watchServer(onChange, onError) {
  checkServer = coalesced(async () => {
    for (let wasDown = false; ; wasDown = true) {
      try {
        if ((await loadSetup()) || wasDown) onChange();
        return;
      } catch (error) {
        if (!isTemporary(error)) throw error;
        await sleep(RETRY_MS);
      }
    }
  }, onError);
  setInterval(() => setup.needs_pass && checkServer(), RENEW_MS);
}

/**
 * A URL as a visitor can use it: signed, if the server needs that.
 * @param {string} url
 * @returns {Promise<string>}
 */
export async function publicUrl(url) {
  if (!setup.signed) return url;
  return (await call("POST", serverUrl("gallery/signature", { address: url }))).address;
}

/**
 * The URL of an image with imgix's options.
 * @param {string} path a file of the source, or an upload's id
 * @param {Options} [options]
 */
export const imgixUrl = (path, options) =>
  serverUrl(`./${setup.prefix}${escapePath(path)}`, options);
