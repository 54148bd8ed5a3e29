// Saving and dragging. Chromium names a blob's file with a random id, so each needs a little help.

/** @import { Source } from "./types.js" */
/** @import { Display } from "./display.js" */

/**
 * The picture's name without its extension: the server's, or else the URL's.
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
export function allowSaving(host, inside, display, sourceOf) {
  // The browser builds its menu from what it finds after this event.
  inside.oncontextmenu = () => {
    const { image } = display;
    const source = sourceOf();
    if (!image || !source) return;
    if (source.ordinary) {
      // The picture stays up until this has loaded, and the menu gets a URL that lasts.
      image.src = source.ordinary;
    } else if (!host.closest("a")) {
      Object.assign(inside, { href: image.src, download: `${source.name}.png` });
      setTimeout(() => inside.removeAttribute("href"));
    }
  };
  inside.ondragstart = ({ dataTransfer }) => {
    const source = sourceOf();
    const url = display.image?.src;
    if (!source || !url?.startsWith("blob:")) return;
    dataTransfer?.setData("DownloadURL", `image/png:${source.name}.png:${url}`);
    if (source.ordinary && !host.closest("a")) {
      dataTransfer?.setData("text/uri-list", source.ordinary);
    }
  };
}
