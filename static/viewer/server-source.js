/** @import { Extent, Source, View } from "./types.js" */
import { accepted, persist } from "./download.js";
import { nextStage, parseSize, sizeName } from "./sizes.js";

/**
 * Shows the same sizes as previews that the server decodes.
 * @implements {Source}
 */
export class ServerSource {
  #image;
  #options;
  /** @type {Extent | undefined} */
  #picture;

  /**
   * @param {string} image the address of the image's description
   * @param {string} url the element's `src`, whose size and region hold here too
   */
  constructor(image, url) {
    this.#image = image;
    this.#options = new URL(url).searchParams;
  }

  /**
   * @param {View} view
   * @param {AbortSignal} signal
   */
  async show(view, signal) {
    /** @param {string} path */
    const get = (path, Accept = "*/*") =>
      persist(async () => {
        const response = await fetch(this.#image + path, { signal, headers: { Accept } });
        return (await accepted(response)).blob();
      }, signal);
    const region = this.#options.get("region");
    const largest = parseSize(this.#options.get("size") ?? "full");
    const [, , width, height] = region?.split(",").map(Number) ?? [];
    if (width) this.#picture = { width, height };
    for (;;) {
      const picture = (this.#picture ??= JSON.parse(await (await get("")).text()));
      // An image that is still queued has no size yet; its preview waits for it.
      if (!picture.width) this.#picture = undefined;
      signal.throwIfAborted();
      const target = this.#picture ? Math.max(largest, view.target(picture)) : largest;
      const reduction = Math.max(target, nextStage(view.reached, target));
      const query = `size=${sizeName(reduction)}${region ? `&region=${region}` : ""}`;
      const blob = await get(`/preview?${query}`, "image/webp,image/jpeg");
      const bitmap = await createImageBitmap(blob);
      const stage = { width: bitmap.width, height: bitmap.height, bytes: blob.size };
      signal.throwIfAborted();
      view.paint(bitmap);
      if (reduction < view.reached) view.announce(reduction, { ...stage, decoder: "server" });
      if (reduction === target) return target;
    }
  }
}
