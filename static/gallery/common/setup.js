// What the gallery must know of its server: whether it has a source, and whether it signs.
/** @import { Setup } from "../types.js" */
import { address, call } from "./api.js";

const RENEW_MS = 600_000;

/** @type {Setup} */
export const setup = { prefix: "i/", signed: false, source: false };

/** @type {Promise<void> | undefined} */
let loading;

async function load() {
  Object.assign(setup, await call("GET", address("gallery/setup")));
  if (!setup.signed) return;
  // The pass is a cookie, with which this page alone may read unsigned addresses.
  const renew = () => call("POST", address("gallery/pass"));
  await renew();
  setInterval(() => renew().catch(() => {}), RENEW_MS);
}

/** Fills `setup`, once. After a failure it tries again. */
export const loadSetup = () =>
  (loading ??= load().catch((error) => {
    loading = undefined;
    throw error;
  }));

/** With a source, the first page shows that instead. */
export const uploadsPage = () => (setup.source ? "#/uploads" : "#/");

/**
 * An address as others can use it: signed, if the server needs that.
 * @param {string} url
 * @returns {Promise<string>}
 */
export async function forOthers(url) {
  if (!setup.signed) return url;
  return (await call("POST", address("gallery/signature", { address: url }))).address;
}

/** @param {string} path */
export const escapePath = (path) => path.split("/").map(encodeURIComponent).join("/");

/**
 * The address of a file of the source, or of an upload, in imgix's dialect.
 * @param {string} path or an upload's id
 * @param {Record<string, string | number | undefined>} [options]
 */
export const imgixAddress = (path, options) =>
  address(`./${setup.prefix}${escapePath(path)}`, options);

/** @param {string} path or an upload's id */
export const iiifAddress = (path) => address(`iiif/3/${encodeURIComponent(path)}/info.json`);
