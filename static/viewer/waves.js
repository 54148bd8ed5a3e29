// How a picture is divided between the link's waves. A second visit must come to the same URLs, to
// find them in the cache, so nothing here depends on the link's speed or on what is on the screen.

/** @import { Download } from "./download.js" */
/** @import { View } from "./types.js" */
import { LAST_WAVE } from "./link.js";
import { PRELOADED_PART, withOptions } from "./urls.js";

// A box with fewer pixels is fetched in one request, and from four times as many in three.
const LEAST_PIXELS = 2 ** 14;
// HTTP/1.1 pays a round trip for every six requests, so it gets two at most, and only from here.
const LEAST_PIXELS_HTTP_1 = 2 ** 17;
// Pixels to a byte in the first two ranges, for a host that cannot say where they should end.
const PIXELS_TO_A_BYTE = [200, 40];

/**
 * What the page preloads, of the URLs that start with this one.
 * @param {string} url
 */
export const preloadOf = (url) =>
  [...document.querySelectorAll("link")].find(
    ({ as, href, media }) =>
      as === "fetch" &&
      href.startsWith(url) &&
      /^$|^[?&](w|part)/.test(href.slice(url.length)) &&
      matchMedia(media).matches,
  )?.href;

/** The script's host is the best guess at the pictures', and the page's the next best. */
function isHttp1() {
  const entries = [
    ...performance.getEntriesByName(import.meta.url),
    ...performance.getEntriesByType("navigation"),
  ];
  const protocols = /** @type {PerformanceResourceTiming[]} */ (entries).map(
    (entry) => entry.nextHopProtocol,
  );
  return !/^,*h[23]/.test(`${protocols}`);
}

/**
 * @param {Download} download
 * @param {string} url
 * @param {View} view
 * @param {boolean} hasParts whether the host may take `part=`
 */
export function divide(download, url, view, hasParts) {
  const { width, height } = view.box();
  const pixels = Math.min(width, innerWidth * devicePixelRatio) * (height || width);
  const http1 = isHttp1();
  const preload = preloadOf(url);
  const small = pixels < (http1 ? LEAST_PIXELS_HTTP_1 : LEAST_PIXELS);
  const inTwo = http1 || pixels < 4 * LEAST_PIXELS;
  if (hasParts && preload === withOptions(url, { part: PRELOADED_PART })) {
    download.parts = [PRELOADED_PART, "3"];
  } else if (small || preload === url || view.alone()) {
    return;
  } else if (hasParts) {
    download.parts = inTwo ? [PRELOADED_PART, "3"] : ["1", "2", "3"];
  } else {
    download.waveEnds = PIXELS_TO_A_BYTE.slice(+inTwo).map((rate) => Math.ceil(pixels / rate));
  }
  download.wave = LAST_WAVE;
}
