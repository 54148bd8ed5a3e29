// Draws the picture that the first bytes of a file hold, in the browser or on the server.

/** @import { Header } from "../../viewer/types.js" */
/** @import { Description, FirstBytesPainter } from "../types.js" */
import { Decoder, errorOf } from "../../viewer/decoder.js";
import { Download } from "../../viewer/download.js";
import { reduced, sizeName } from "../../viewer/sizes.js";
import { fetchPicture } from "../common/api.js";
import { serverUrl } from "../common/urls.js";

// Reading ahead by this factor saves a request on most steps of a slider.
const READ_AHEAD = 2;

/**
 * @param {Download} download
 * @param {number} length
 * @param {number} total
 * @param {AbortSignal} signal
 */
async function hold(download, length, total, signal) {
  download.failure = undefined;
  while (download.length < length && !download.ended) {
    signal.throwIfAborted();
    if (download.failure) throw download.failure;
    download.want(Math.min(total, READ_AHEAD * length));
    await new Promise((resolve) => (download.onchange = () => resolve(0)));
  }
  signal.throwIfAborted();
}

/**
 * @param {string} url a file or a cut
 * @param {number} total its length
 * @param {number} reduction
 * @param {AbortSignal} signal
 * @returns {FirstBytesPainter}
 */
export function paintInBrowser(url, total, reduction, signal) {
  const download = new Download().follow(url);
  /** @type {Decoder | undefined} */
  let decoder;
  /** @type {Header | undefined} */
  let header;
  let fed = 0;
  signal.addEventListener("abort", () => {
    download.stop();
    decoder?.close();
  });
  return async (length) => {
    await hold(download, length, total, signal);
    // A decoder cannot forget bytes, so fewer bytes need a new one.
    if (!decoder || length < fed) {
      decoder?.close();
      decoder = new Decoder();
      fed = 0;
    }
    if (fed < length) {
      const reply = await decoder.feed(download.slice(fed, (fed = length)));
      signal.throwIfAborted();
      if (reply.fault) throw errorOf(reply.fault);
      header = reply.header;
    }
    return header && decoder.draw(reduction, reduced(header.region, reduction));
  };
}

/**
 * @param {Description} image
 * @param {number} reduction
 * @param {AbortSignal} signal
 * @returns {FirstBytesPainter}
 */
export function paintOnServer(image, reduction, signal) {
  return async (prefix) => {
    if (prefix < image.header_bytes) return undefined;
    const url = serverUrl(`images/${image.id}/preview`, { size: sizeName(reduction), prefix });
    return createImageBitmap(await fetchPicture(url, signal));
  };
}
