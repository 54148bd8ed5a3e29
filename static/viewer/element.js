// <bmmv-img>: an <img> for .bmmv files. See docs/embedding.md.

/** @import { Candidate, Extent, Source, View } from "./types.js" */
import { isImgix, isOpen, ordinary, serverImage, wishFor, withOptions } from "./addresses.js";
import { Unsupported } from "./decoder.js";
import { Display } from "./display.js";
import { Frame } from "./frame.js";
import { offerToKeep } from "./keepsake.js";
import { parseSize, reduced, sizeName } from "./sizes.js";
import { choose } from "./srcset.js";
import { WasmSource } from "./wasm-source.js";

const PROPERTIES =
  "src srcset sizes alt width height size quality decoder loading crossOrigin fetchPriority".split(
    " ",
  );
// Both margins apply to a page that scrolls, so an image is near within twice this.
const NEAR = "600px";
// While a window is being resized, its pictures are only stretched.
const SETTLE_MS = 100;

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
  static observedAttributes = PROPERTIES.map((name) => name.toLowerCase());

  static #nearness = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      const element = /** @type {BmmvImg} */ (target);
      element.#display.approach((element.#near = isIntersecting));
      element.#schedule();
    }
  }, /** @type {IntersectionObserverInit} */ ({ rootMargin: NEAR, scrollMargin: NEAR }));

  static #resizing = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      const element = /** @type {BmmvImg} */ (target);
      clearTimeout(element.#settling);
      element.#settling = setTimeout(() => element.#schedule(), SETTLE_MS);
    }
  });

  #frame = new Frame(this);
  #display = new Display(this.#frame.inside);
  /** @type {Source | undefined} */
  #source;
  /** @type {Candidate | undefined} */
  #candidate;
  /** @type {Extent | undefined} */
  #natural;
  /** @type {AbortController | undefined} */
  #run;
  /** @type {boolean | undefined} Unknown until the observer first reports. */
  #near;
  #owesLoad = true;
  #failed = false;
  #scheduled = false;
  #settling = 0;

  /** @type {View} */
  #view = {
    reached: Infinity,
    drawn: 0,
    box: () => this.#frame.box(),
    listed: () => this.#text("srcset") !== "",
    fixed: () => (this.#text("size") ? parseSize(this.#text("size")) : undefined),
    quality: () => +this.#text("quality") || undefined,
    request: () => ({
      credentials: this.#text("crossorigin") === "use-credentials" ? "include" : undefined,
      priority: /** @type {RequestPriority} */ (
        /^(high|low)$/.exec(this.#text("fetchpriority"))?.[0]
      ),
    }),
    learn: (stored, { width, height }) => {
      const density = this.#candidate?.density ?? 1;
      this.#natural = stored;
      this.#frame.own = { width: width / density, height: height / density };
    },
    paint: (bitmap, bytes) => {
      this.#owesLoad ||= bytes !== this.#view.drawn;
      this.#view.drawn = bytes;
      this.#display.paint(bitmap);
    },
    keep: (fileOf, opaque) => this.#display.keep(fileOf, opaque),
    announce: (reduction, stored, bytes, decoder) => {
      const { width, height } = reduced(stored, reduction);
      this.#view.reached = reduction;
      this.#owesLoad = true;
      this.#emit("stage", { size: sizeName(reduction), width, height, bytes, decoder });
    },
  };

  /** Aborted when the element leaves the page. */
  #presence = new AbortController();

  get complete() {
    return this.#failed || this.#empty || !(this.#owesLoad || this.#run);
  }

  get naturalWidth() {
    return this.#natural?.width ?? 0;
  }

  get naturalHeight() {
    return this.#natural?.height ?? 0;
  }

  get currentSrc() {
    return this.#candidate?.url ?? "";
  }

  get #empty() {
    return !(this.#text("src") || this.#text("srcset"));
  }

  connectedCallback() {
    // A property that was set before the element was defined hides its accessor.
    for (const name of PROPERTIES) {
      const early = Object.getOwnPropertyDescriptor(this, name);
      if (early && Reflect.deleteProperty(this, name)) Reflect.set(this, name, early.value);
    }
    this.#frame.layOut();
    if (this.querySelector("img")?.naturalWidth) this.#showChildren("");
    offerToKeep(this, this.#frame.inside, this.#display, () => this.#source);
    BmmvImg.#nearness.observe(this);
    try {
      // This box changes with the screen's density too.
      BmmvImg.#resizing.observe(this, { box: "device-pixel-content-box" });
    } catch {
      BmmvImg.#resizing.observe(this);
    }
    const { signal } = (this.#presence = new AbortController());
    addEventListener("online", () => this.#retry(), { signal });
    addEventListener("beforeprint", () => this.#print(), { signal });
    this.#schedule();
  }

  disconnectedCallback() {
    BmmvImg.#nearness.unobserve(this);
    BmmvImg.#resizing.unobserve(this);
    this.#presence.abort();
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
    } else if (!/loading|fetch|sizes/.test(name) && (old !== value || this.#failed)) {
      this.#stop();
      this.#failed = false;
      this.#owesLoad = true;
      this.#view.drawn = 0;
      if (name !== "size") {
        this.#source = this.#candidate = undefined;
        this.#view.reached = Infinity;
      }
    }
    this.#schedule();
  }

  /** @param {string} name */
  #text(name) {
    return this.getAttribute(name) ?? "";
  }

  #stop() {
    this.#run?.abort();
    this.#run = undefined;
  }

  #retry() {
    this.#failed = false;
    this.#schedule();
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
    if (this.#run) return;
    if (this.#empty) this.#natural = this.#frame.own = undefined;
    if (this.#empty || !this.isConnected) {
      this.#view.drawn = 0;
      if (this.#display.painted) this.#display.show();
    } else if (
      !this.#failed &&
      (this.#near || (this.#owesLoad && this.#text("loading") !== "lazy"))
    ) {
      this.#load();
    }
  }

  async #load() {
    const { signal } = (this.#run = new AbortController());
    try {
      await this.#show(signal);
      signal.throwIfAborted();
    } catch (error) {
      if (!signal.aborted) this.#fail(/** @type {Error} */ (error));
      return;
    }
    this.#run = undefined;
    if (!this.#owesLoad) return;
    this.#owesLoad = false;
    // The box may have outgrown this candidate of `srcset` meanwhile.
    this.#schedule();
    this.#emit("load");
  }

  /** Takes a candidate of `srcset` in place of a smaller one, and gives the address to show. */
  #choose() {
    const [src, srcset, sizes] = ["src", "srcset", "sizes"].map((name) => this.#text(name));
    const chosen = choose(src, srcset, sizes, this.#frame.measure);
    if (!this.#candidate || chosen.rank > this.#candidate.rank) {
      this.#candidate = { ...chosen, url: new URL(chosen.url, this.baseURI).href.split("#")[0] };
      this.#source = undefined;
    }
    return this.#candidate.url;
  }

  /** @param {AbortSignal} signal */
  async #show(signal) {
    const decoder = this.#text("decoder") || "auto";
    const quality = this.#text("quality");
    if (!/^(auto|wasm|server)$/.test(decoder)) {
      throw new Error(`decoder must be auto, wasm or server, not "${decoder}"`);
    }
    if (!/^(100|[1-9]\d?|)$/.test(quality)) {
      throw new Error(`quality must be from 1 to 100, not "${quality}"`);
    }
    const url = this.#choose();
    try {
      if (decoder !== "server") this.#source ??= new WasmSource(url, this.#view);
      if (!this.#source) throw new Unsupported(`${url} is not on a bmmv server`);
      await this.#source.show(signal);
    } catch (error) {
      if (!(error instanceof Unsupported) || decoder === "wasm") throw error;
      if (decoder === "auto") console.warn(`<bmmv-img> falls back for ${url}: ${error.message}`);
      if (!(serverImage(url) || isImgix(url)) || /[?&]s=/.test(url)) throw error;
      const { ServerSource } = await import("./server-source.js");
      signal.throwIfAborted();
      this.#source = new ServerSource(url, this.#view);
      await this.#source.show(signal);
    }
  }

  /** The child <img>. One inside <noscript> is only text while scripts run. */
  #child() {
    const hidden = this.querySelector("noscript")?.textContent;
    const parsed = hidden && new DOMParser().parseFromString(hidden, "text/html");
    return this.querySelector("img") ?? (parsed ? parsed.images[0] : undefined);
  }

  /** @param {string} text stands in for missing children */
  #showChildren(text) {
    if (this.#display.painted) return;
    const slot = document.createElement("slot");
    // A slot shows its own text only if the element has no child at all.
    slot.name = this.querySelector("img") ? "" : "none";
    slot.textContent = text;
    this.#display.show(slot);
  }

  /** A browser waits for lazy images before it prints, but not for a script's requests. */
  #print() {
    if (this.#display.painted || this.#failed || this.#empty) return;
    const url = this.#choose();
    const address = isOpen(url)
      ? ordinary(withOptions(url, wishFor(this.#frame.box())), "jpg")
      : this.#child()?.src;
    if (address) this.#display.show(Object.assign(new Image(), { loading: "lazy", src: address }));
    if (!this.#run) this.#load();
  }

  /** @param {Error} error */
  #fail(error) {
    const report = () => this.#emit("error", { message: error.message });
    // Where no server can decode the file, the child stands in.
    const child = error instanceof Unsupported && this.#text("decoder") !== "wasm" && this.#child();
    this.#run = undefined;
    this.#failed = true;
    if (!child) {
      this.#showChildren(this.#text("alt"));
      return report();
    }
    child.loading = "eager";
    this.#display.show();
    if (this.contains(child)) this.#showChildren("");
    else this.#display.show(child);
    child.decode().then(() => this.#emit("load"), report);
  }
}

for (const name of PROPERTIES) {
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

customElements.define("bmmv-img", BmmvImg);
