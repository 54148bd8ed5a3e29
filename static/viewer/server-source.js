// The fallback. The bundle leaves this file out, and loads it only where it is needed.

/** @import { Extent, Source, View } from "./types.js" */
import { isImgix, isOpen, serverImage, withOptions } from "./urls.js";
import { accepted, persist, storedExtent } from "./http.js";
import { nameOf } from "./saving.js";
import {
  canvasReduction,
  nextStage,
  optionsFor,
  outgrows,
  parseSize,
  reduced,
  reductionFor,
  scaleIn,
  sizeName,
} from "./sizes.js";

/**
 * Shows previews that the server decodes: an upload's smaller sizes, and then one for the box.
 * @implements {Source}
 */
export class ServerSource {
  #url;
  #view;
  #options;
  /** @type {Extent | undefined} */
  #stored;
  /** The last preview, as it was asked for and as it came. */
  #shown = { href: "", width: 0, height: 0 };
  name = "";
  /** @type {string | undefined} */
  ordinary;

  /**
   * @param {string} url the element's URL, whose options hold here too
   * @param {View} view
   */
  constructor(url, view) {
    this.#url = url;
    this.#view = view;
    this.#options = new URL(url).searchParams;
  }

  /**
   * @param {string} url
   * @param {AbortSignal} signal
   */
  #get(url, signal) {
    const options = {
      ...this.#view.request(),
      signal,
      headers: { Accept: "image/webp,image/jpeg" },
    };
    return persist(async () => {
      const response = await accepted(await fetch(url, options));
      return { headers: response.headers, blob: await response.blob() };
    }, signal);
  }

  /**
   * The stored picture's size, or that of the region shown.
   * @param {string} image the URL of its description
   * @param {AbortSignal} signal
   * @returns {Promise<Extent>}
   */
  async #describe(image, signal) {
    const [, , width, height] = this.#options.get("region")?.split(",").map(Number) ?? [];
    if (width) return { width, height };
    for (;;) {
      const description = JSON.parse(await (await this.#get(image, signal)).blob.text());
      if (description.width) return description;
      // An image that is still queued has no size yet; its preview waits for it.
      await this.#get(`${image}/preview?size=1/64`, signal);
    }
  }

  /** Whether the element chooses the width of the last preview. */
  get #fitted() {
    return isOpen(this.#url) && !this.#view.listed() && this.#view.fixed() === undefined;
  }

  /**
   * @param {string} preview a URL, with the options of the element's own
   * @param {Extent} [stored]
   */
  #forBox(preview, stored) {
    // The element's quality is a score, which is not what a preview's quality means.
    const href = new URL(preview);
    for (const name of ["quality", "q", "max_bytes", "have"]) href.searchParams.delete(name);
    return withOptions(href.href, this.#fitted ? optionsFor(this.#view.box(), stored) : {});
  }

  /**
   * Paints a preview, and gives its length.
   * @param {string} href
   * @param {boolean} last
   * @param {AbortSignal} signal
   */
  async #paint(href, last, signal) {
    const { headers, blob } = await this.#get(href, signal);
    const bitmap = await createImageBitmap(blob);
    signal.throwIfAborted();
    const { width, height } = bitmap;
    const stored = (this.#stored ??= storedExtent(headers));
    const own = stored && !this.#options.has("width") && !isImgix(href) ? stored : undefined;
    this.#view.learn(
      stored ?? { width, height },
      (this.#fitted ? stored : own) ?? { width, height },
    );
    this.#shown = { href, width, height };
    this.#view.paint(bitmap, blob.size);
    this.name = nameOf(this.#url, headers);
    this.ordinary = href;
    if (last) this.#view.keep(async () => blob, false);
    return blob.size;
  }

  /** @param {string} href what the box needs now */
  #suffices(href) {
    const shown = this.#shown;
    if (!this.#view.drawn || !shown.href) return false;
    return (
      href === shown.href || (this.#fitted && !outgrows(this.#view.box(), shown, this.#stored))
    );
  }

  /** @param {AbortSignal} signal */
  async show(signal) {
    const view = this.#view;
    const image = serverImage(this.#url);
    if (!image) {
      const href = this.#forBox(this.#url.replace("fm=bmmv", "auto=format"), this.#stored);
      if (!this.#suffices(href)) await this.#paint(href, true, signal);
      return;
    }
    const stored = (this.#stored ??= await this.#describe(image, signal));
    signal.throwIfAborted();
    if (!this.#shown.href) view.learn(stored, stored);
    const options = this.#options;
    const region = options.get("region") ?? undefined;
    /** @param {number} reduction */
    const atSize = (reduction) =>
      withOptions(`${image}/preview`, { size: sizeName(reduction), region });
    const target = Math.max(
      parseSize(options.get("size") ?? "full"),
      canvasReduction(stored),
      view.fixed() ?? reductionFor(stored, scaleIn(view.box(), stored, 1)),
    );
    const boxed = options.has("width") || options.has("height");
    const last =
      boxed || this.#fitted ? this.#forBox(`${image}/preview?${options}`, stored) : atSize(target);
    const shrunk =
      !boxed &&
      view.fixed() === undefined &&
      view.drawn &&
      this.#shown.width >= reduced(stored, target).width;
    if (shrunk || this.#suffices(last)) return;
    for (;;) {
      const stage = Math.max(target, nextStage(view.reached, target));
      // A crop has no smaller sizes to show first.
      const final = stage === target || boxed;
      const bytes = await this.#paint(final ? last : atSize(stage), final, signal);
      while (view.reached > (final ? target : stage)) {
        view.announce(nextStage(view.reached, target), stored, bytes, "server");
        signal.throwIfAborted();
      }
      if (final) return;
    }
  }
}
