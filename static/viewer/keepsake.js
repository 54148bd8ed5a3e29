// Saving and dragging. Chromium names a blob's file with a random id, so each needs a little help.

/** @import { Source } from "./types.js" */
/** @import { Display } from "./display.js" */

/**
 * The picture's name without its extension: the server's, or else the address's.
 * @param {string} url
 * @param {Headers} [headers]
 */
export function nameOf(url, headers) {
  const given = /.*filename(?:\*=[^']*''|="?)([^";]+)/.exec(
    headers?.get("Content-Disposition") ?? "",
  );
  const name = (given?.[1] ?? new URL(url).pathname).replace(/.*\/|\.\w+$/g, "");
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

/**
 * @param {HTMLElement} host
 * @param {HTMLAnchorElement} inside
 * @param {Display} display
 * @param {() => Source | undefined} sourceOf
 */
export function offerToKeep(host, inside, display, sourceOf) {
  // The browser builds its menu from what it finds after this event.
  inside.oncontextmenu = () => {
    const { image } = display;
    const source = sourceOf();
    if (!image || !source) return;
    if (source.ordinary) {
      // The picture stays up until this has loaded, and the menu gets an address that lasts.
      image.src = source.ordinary;
    } else if (!host.closest("a")) {
      Object.assign(inside, { href: image.src, download: `${source.name}.png` });
      setTimeout(() => inside.removeAttribute("href"));
    }
  };
  inside.ondragstart = ({ dataTransfer }) => {
    const source = sourceOf();
    const address = display.image?.src;
    if (!source || !address?.startsWith("blob:")) return;
    dataTransfer?.setData("DownloadURL", `image/png:${source.name}.png:${address}`);
    if (source.ordinary && !host.closest("a"))
      dataTransfer?.setData("text/uri-list", source.ordinary);
  };
}
