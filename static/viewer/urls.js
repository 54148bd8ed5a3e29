// Reading and writing the URLs of a bmmv server. See docs/http.md and docs/imgix.md.

// A URL that chooses its own picture, or is signed.
const SETTLED =
  /[?&](size|region|max_bytes|have|width|height|fit|[whs]|ar|rect|preset|[^=&]*sig\w*)=/i;

/** What a page preloads of a picture: enough to make it clear. */
export const PRELOADED_PART = "1-2";

/**
 * The URL of an image's description, if `url` is an upload's file on a bmmv server.
 * @param {string} url
 */
export const serverImage = (url) =>
  /^([^?#]*\/images\/[0-9a-f]{16,})(\.bmmv|\/stream)($|[?#])/.exec(url)?.[1];

/** @param {string} url */
export const isImgix = (url) => /[?&]fm=bmmv/.test(url);

/**
 * Another host's signature, such as a bucket's, breaks when anything is added.
 * @param {string} url
 */
export const isOnServer = (url) =>
  Boolean(serverImage(url) || isImgix(url)) && !/[?&][^=&]*sig\w*=/i.test(url);

/**
 * Whether the element may choose the picture's size.
 * @param {string} url
 */
export const isOpen = (url) => isOnServer(url) && !SETTLED.test(url);

/**
 * Whether the URL suggests a format that the browser reads itself.
 * @param {string} url
 */
export const seemsOrdinary = (url) =>
  /^data:image|^[^?]*(\.(jpe?g|png|gif|webp|avif|jxl|svg)|\/preview)($|\?)/i.test(url) &&
  !/[=-]bmmv|preset=/.test(url);

/**
 * @param {string} url
 * @param {Record<string, string | number | undefined>} options those with no value are left out
 */
export function withOptions(url, options) {
  // URLSearchParams would escape slashes and commas, and a cache would see another URL.
  for (const [name, value] of Object.entries(options)) {
    if (value) url += `${url.includes("?") ? "&" : "?"}${name}=${value}`;
  }
  return url;
}

/**
 * The same picture in a format that browsers read.
 * @param {string} url
 * @param {string} format
 */
export const ordinary = (url, format) =>
  isImgix(url)
    ? url.replace("fm=bmmv", `fm=${format}`)
    : url.replace(/(\.bmmv|\/stream)(?=$|\?)/, `.${format}`);
