// <bmmv-img>: an <img> for .bmmv files. See docs/embedding.md.

/** @import { Source, View } from "./viewer/types.js" */
import { Unsupported } from "./viewer/decoder.js";
import { serverImage } from "./viewer/download.js";
import { Frame } from "./viewer/frame.js";
import { parseSize, sizeName } from "./viewer/sizes.js";
import { WasmSource } from "./viewer/wasm-source.js";

const ATTRIBUTES = ["src", "alt", "width", "height", "size", "decoder", "loading"];
// Both margins apply to a page that scrolls, so an image is near within twice this.
const NEAR = "600px";

/** @type {((value: unknown) => void)[]} */
const waiting = [];
const { port1, port2 } = new MessageChannel();
port1.onmessage = () => {
  waiting.shift()?.(0);
  if (waiting.length) port2.postMessage(0);
};

/** Waits for a task of its own, so that hundreds of elements never make one long task. */
const turn = () => new Promise((resolve) => waiting.push(resolve) > 1 || port2.postMessage(0));

class BmmvImg extends HTMLElement {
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
    if (this.querySelector("img")?.naturalWidth) this.#frame.showChildren("");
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
    if (!src) frame.natural = undefined;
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
    try {
      const shown = await this.#show(new URL(src, this.baseURI).href, signal);
      signal.throwIfAborted();
      this.#shown = shown;
    } catch (error) {
      if (!signal.aborted) this.#fail(/** @type {Error} */ (error));
      return;
    }
    const owed = this.#owesLoad;
    this.#run = undefined;
    this.#owesLoad = false;
    this.#schedule();
    if (owed) this.#emit("load");
  }

  /**
   * @param {string} url
   * @param {AbortSignal} signal
   */
  async #show(url, signal) {
    const decoder = this.getAttribute("decoder") || "auto";
    if (!/^(auto|wasm|server)$/.test(decoder)) {
      throw new Error(`decoder must be auto, wasm or server, not "${decoder}"`);
    }
    try {
      if (decoder !== "server") this.#source ??= new WasmSource(url);
      if (!this.#source) throw new Unsupported(`${url} is not on a bmmv server`);
      return await this.#source.show(this.#view, signal);
    } catch (error) {
      const image = serverImage(url);
      if (!(error instanceof Unsupported && image) || decoder === "wasm") throw error;
      const { ServerSource } = await import("./viewer/server-source.js");
      signal.throwIfAborted();
      this.#source = new ServerSource(image, url);
      return this.#source.show(this.#view, signal);
    }
  }

  /** @param {Error} error */
  #fail(error) {
    const report = () => this.#emit("error", { message: error.message });
    // On a static host, the child stands in for the server's decoder.
    const standIn = error instanceof Unsupported && this.getAttribute("decoder") !== "wasm";
    const child = standIn && this.querySelector("img");
    this.#run = undefined;
    this.#failed = true;
    if (child) this.#frame.paint(null);
    this.#frame.showChildren(this.getAttribute("alt"));
    if (child) child.decode().then(() => this.#emit("load"), report);
    else report();
  }
}

for (const name of ATTRIBUTES) {
  const measure = { width: "clientWidth", height: "clientHeight" }[name];
  Object.defineProperty(BmmvImg.prototype, name, {
    get() {
      return measure ? this[measure] : (this.getAttribute(name) ?? "");
    },
    set(value) {
      this.setAttribute(name, value ?? "");
    },
  });
}

if (!customElements.get("bmmv-img")) customElements.define("bmmv-img", BmmvImg);
