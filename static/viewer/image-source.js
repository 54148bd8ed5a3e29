/** @import { Source, View } from "./types.js" */

/**
 * Shows a picture in a format that the browser reads itself.
 * @implements {Source}
 */
export class ImageSource {
  #url;
  #view;
  name = "";

  /**
   * @param {string} url
   * @param {View} view
   */
  constructor(url, view) {
    this.#url = url;
    this.#view = view;
  }

  /** @param {AbortSignal} signal */
  async show(signal) {
    const view = this.#view;
    if (view.drawn) return;
    const { credentials, priority = "auto" } = view.request();
    const image = new Image();
    await new Promise((onload, onerror) =>
      Object.assign(image, {
        onload,
        onerror,
        alt: "",
        crossOrigin: credentials && "use-credentials",
        fetchPriority: priority,
        src: this.#url,
      }),
    );
    signal.throwIfAborted();
    // An SVG may have no size of its own.
    const size = { width: image.width || 300, height: image.height || 150 };
    view.learn(size, size);
    view.paint(image, 1);
  }
}
