// <bmmv-img>: an <img> for .bmmv files. See docs/embedding.md.

/** @import { Source, View } from "./viewer/types.js" */
// Every module is named here, so that they all load in one round trip.
import { Unsupported } from "./viewer/decoder.js";
import { serverImage } from "./viewer/download.js";
import { Frame } from "./viewer/frame.js";
import { ServerSource } from "./viewer/server-source.js";
import { parseSize, sizeName } from "./viewer/sizes.js";
import { WasmSource } from "./viewer/wasm-source.js";

const ATTRIBUTES = ["src", "alt", "width", "height", "size", "decoder", "loading"];
const NEAR = "1250px";

/** @type {((value: unknown) => void)[]} */
const waiting = [];
const { port1, port2 } = new MessageChannel();
port1.onmessage = () => waiting.shift()?.(0);

/** Waits for a task of its own, so that hundreds of elements never make one long task. */
const turn = () => new Promise((resolve) => port2.postMessage(waiting.push(resolve)));

export class BmmvImg extends HTMLElement {
  static observedAttributes = ATTRIBUTES;

  static #nearness = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      const element = /** @type {BmmvImg} */ (target);
      element.#near = isIntersecting;
      element.#schedule();
    }
  }, /** @type {IntersectionObserverInit} */ ({ rootMargin: NEAR, scrollMargin: NEAR }));

  static #resizing = new ResizeObserver((entries) => {
    for (const { target } of entries) /** @type {BmmvImg} */ (target).#schedule();
  });

  #frame = new Frame(this);
  /** @type {Source | undefined} */
  #source;
  /** @type {AbortController | undefined} */
  #run;
  /** @type {boolean | undefined} Unknown until the observer first reports. */
  #near;
  /** @type {number | undefined} The reduction that was finished last. */
  #shown;
  /** Whether a size was announced that no `load` has followed yet. */
  #owesLoad = true;
  #failed = false;
  #scheduled = false;
  #retry = () => {
    this.#failed = false;
    this.#schedule();
  };

  /** @type {View} */
  #view = {
    reached: Infinity,
    fixed: () => {
      const size = this.getAttribute("size");
      return size ? parseSize(size) : undefined;
    },
    pixels: () => this.#frame.pixels(),
    target: (picture) => this.#frame.target(picture, this.#view.fixed()),
    paint: (bitmap) => this.#frame.paint(bitmap),
    announce: (reduction, stage) => {
      this.#view.reached = reduction;
      this.#owesLoad = true;
      this.#emit("stage", { size: sizeName(reduction), ...stage });
    },
  };

  /** Whether nothing is left to load, as for an <img>. */
  get complete() {
    return this.#failed || !this.getAttribute("src") || !(this.#owesLoad || this.#run);
  }

  get naturalWidth() {
    return this.#frame.natural?.width ?? 0;
  }

  get naturalHeight() {
    return this.#frame.natural?.height ?? 0;
  }

  connectedCallback() {
    // A property that was set before the element was defined hides its accessor.
    for (const name of ATTRIBUTES) {
      const early = Object.getOwnPropertyDescriptor(this, name);
      if (early && Reflect.deleteProperty(this, name)) Reflect.set(this, name, early.value);
    }
    this.#frame.layOut();
    if (!this.#frame.painted && this.querySelector("img")?.naturalWidth)
      this.#frame.showChildren("");
    BmmvImg.#nearness.observe(this);
    try {
      // This box changes with the screen's density too.
      BmmvImg.#resizing.observe(this, { box: "device-pixel-content-box" });
    } catch {
      BmmvImg.#resizing.observe(this);
    }
    addEventListener("online", this.#retry);
    this.#schedule();
  }

  disconnectedCallback() {
    BmmvImg.#nearness.unobserve(this);
    BmmvImg.#resizing.unobserve(this);
    removeEventListener("online", this.#retry);
    this.#near = undefined;
    this.#stop();
    this.#retry();
  }

  /**
   * @param {string} name
   * @param {string | null} old
   * @param {string | null} value
   */
  attributeChangedCallback(name, old, value) {
    if (name === "alt") {
      this.setAttribute("role", value === "" ? "presentation" : "img");
      this.ariaLabel = value || null;
    } else if (name === "width" || name === "height") {
      this.#frame.layOut();
    } else if (name !== "loading" && (old !== value || this.#failed)) {
      this.#stop();
      this.#shown = undefined;
      this.#failed = false;
      this.#owesLoad = true;
      if (name !== "size") {
        this.#source = undefined;
        this.#view.reached = Infinity;
      }
    }
    this.#schedule();
  }

  #stop() {
    this.#run?.abort();
    this.#run = undefined;
  }

  /**
   * @param {string} type
   * @param {object} [detail]
   */
  #emit(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail, bubbles: type === "stage" }));
  }

  async #schedule() {
    if (this.#scheduled) return;
    this.#scheduled = true;
    await turn();
    this.#scheduled = false;
    const frame = this.#frame;
    const src = this.getAttribute("src");
    if (this.#run) return;
    if (!src || !this.isConnected) return frame.paint(null);
    if (this.#failed) return;
    const shown = this.#shown;
    if (shown === undefined) {
      if (this.#near || this.getAttribute("loading") !== "lazy") this.#load(src);
    } else if (this.#near === false) {
      frame.paint(null);
    } else if (this.#near && frame.natural) {
      if (!frame.painted || this.#view.target(frame.natural) < shown) this.#load(src);
    }
  }

  /** @param {string} src */
  async #load(src) {
    const { signal } = (this.#run = new AbortController());
    let failure;
    try {
      await this.#show(new URL(src, this.baseURI).href, signal);
    } catch (error) {
      failure = /** @type {Error} */ (error);
    }
    if (signal.aborted) return;
    this.#run = undefined;
    if (failure) return this.#fail(failure);
    const owed = this.#owesLoad;
    this.#owesLoad = false;
    this.#schedule();
    if (owed) this.#emit("load");
  }

  /**
   * @param {string} url
   * @param {AbortSignal} signal
   * @returns {Promise<void>}
   */
  async #show(url, signal) {
    const decoder = this.getAttribute("decoder") || "auto";
    if (!/^(auto|wasm|server)$/.test(decoder)) {
      throw new Error(`decoder must be auto, wasm or server, not "${decoder}"`);
    }
    const image = serverImage(url);
    if (decoder === "server" && !image) throw new Unsupported(`${url} is not on a bmmv server`);
    this.#source ??=
      decoder === "server" && image ? new ServerSource(image, url) : new WasmSource(url);
    try {
      const shown = await this.#source.show(this.#view, signal);
      if (!signal.aborted) this.#shown = shown;
    } catch (error) {
      if (signal.aborted || !(error instanceof Unsupported) || decoder !== "auto" || !image)
        throw error;
      this.#source = new ServerSource(image, url);
      return this.#show(url, signal);
    }
  }

  /** @param {Error} error */
  async #fail(error) {
    this.#failed = true;
    const child = this.querySelector("img");
    // On a static host, the child stands in for the server's decoder.
    const standIn =
      child && error instanceof Unsupported && this.getAttribute("decoder") !== "wasm";
    if (standIn) this.#frame.paint(null);
    if (!this.#frame.painted) this.#frame.showChildren(this.getAttribute("alt") ?? "");
    if (
      standIn &&
      (await child.decode().then(
        () => true,
        () => false,
      ))
    )
      this.#emit("load");
    else this.#emit("error", { message: error.message });
  }
}

for (const name of ATTRIBUTES) {
  const numeric = name === "width" || name === "height";
  Object.defineProperty(BmmvImg.prototype, name, {
    get() {
      const value = this.getAttribute(name) ?? "";
      return numeric
        ? Number(value) || this[name === "width" ? "clientWidth" : "clientHeight"]
        : value;
    },
    set(value) {
      if (value === null || value === undefined) this.removeAttribute(name);
      else this.setAttribute(name, value);
    },
  });
}

if (!customElements.get("bmmv-img")) customElements.define("bmmv-img", BmmvImg);
