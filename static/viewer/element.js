// <bmmv-img>: an <img> for .bmmv files. See docs/embedding.md.

/** @import { Candidate, Extent, Failure, Source, View } from "./types.js" */
import { Unsupported, fetchDecoder } from "./decoder.js";
import { Display } from "./display.js";
import { ImageSource } from "./image-source.js";
import { Layout } from "./layout.js";
import { replan } from "./link.js";
import { allowSaving } from "./saving.js";
import { optionsFor, parseSize, reduced, sizeName } from "./sizes.js";
import { choose } from "./srcset.js";
import { nextTask } from "./tasks.js";
import { isOnServer, isOpen, ordinary, seemsOrdinary, withOptions } from "./urls.js";
import { WasmSource } from "./wasm-source.js";

const PROPERTIES =
  "src srcset sizes alt width height size quality decoder placeholder loading crossOrigin fetchPriority".split(
    " ",
  );
// Both margins apply to a page that scrolls, so an image is near within twice this.
const NEAR = "600px";
// While a window is being resized, its pictures are only stretched.
const SETTLE_MS = 100;
// The waits before a picture that the network failed is tried again. Each is longer than the last.
const FIRST_RETRY_MS = 1000;
const LAST_RETRY_MS = 30_000;

let elementsInPage = 0;

/** @param {HTMLLinkElement} link */
const isLoadingStyles = ({ rel, sheet }) => rel === "stylesheet" && !sheet;

class BmmvImg extends HTMLElement {
  static observedAttributes = [...PROPERTIES, "style"].map((name) => name.toLowerCase());

  static #nearness = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      const element = /** @type {BmmvImg} */ (target);
      element.#display.approach((element.#near = isIntersecting));
      element.#schedule();
    }
    replan();
  }, /** @type {IntersectionObserverInit} */ ({ rootMargin: NEAR, scrollMargin: NEAR }));

  // A box that only touches the screen's edge would count as on it.
  static #visibility = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries) {
        /** @type {BmmvImg} */ (target).#onScreen = isIntersecting;
      }
      replan();
    },
    { rootMargin: "-1px" },
  );

  static #resizing = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      const element = /** @type {BmmvImg} */ (target);
      clearTimeout(element.#settling);
      element.#settling = setTimeout(() => element.#schedule(), SETTLE_MS);
    }
  });

  #layout = new Layout(this);
  #display = new Display(this.#layout.inside);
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
  /** @type {boolean | undefined} */
  #onScreen;
  #owesLoad = true;
  #failed = false;
  /** The picture on show is that of an earlier `src`. */
  #outdated = false;
  /** The last wait for the network, or 0 if that has not failed. */
  #retryMs = 0;
  #retrying = 0;
  #scheduled = false;
  #settling = 0;

  /** @type {View} */
  #view = {
    reached: Infinity,
    drawn: 0,
    box: () => this.#layout.box(),
    distance: () => (this.#onScreen ? 0 : this.#near === false ? 2 : 1),
    alone: () => elementsInPage < 2,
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
      this.#layout.own = { width: width / density, height: height / density };
      this.#layout.layOut();
    },
    paint: (picture, bytes) => {
      this.#owesLoad ||= bytes !== this.#view.drawn;
      this.#view.drawn = bytes;
      this.#outdated = false;
      this.#display.paint(picture);
    },
    keep: (fileOf, opaque) => this.#display.keep(fileOf, opaque),
    announce: (reduction, stored, bytes, decoder) => {
      const { width, height } = reduced(stored, reduction);
      this.#view.reached = reduction;
      this.#owesLoad = true;
      this.#emit("stage", { size: sizeName(reduction), width, height, bytes, decoder });
    },
  };

  /** @type {AbortController | undefined} Aborted when the element leaves the page. */
  #presence;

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
    this.#layout.restyle();
    this.#showPlaceholder();
    if (this.querySelector("img")?.naturalWidth) this.#showChildren("");
    allowSaving(this, this.#layout.inside, this.#display, () => this.#source);
    elementsInPage++;
    BmmvImg.#nearness.observe(this);
    BmmvImg.#visibility.observe(this);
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
    elementsInPage--;
    BmmvImg.#nearness.unobserve(this);
    BmmvImg.#visibility.unobserve(this);
    BmmvImg.#resizing.unobserve(this);
    this.#presence?.abort();
    this.#near = this.#onScreen = undefined;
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
    } else if (/width|height|style/.test(name)) {
      if (this.#presence) this.#layout.restyle();
      // Where a style changes the box's size, the observer tells when that has settled.
      if (name === "style") return;
    } else if (name === "placeholder") {
      this.#showPlaceholder();
    } else if (!/loading|fetch|sizes/.test(name) && (old !== value || this.#failed)) {
      this.#stop();
      this.#failed = false;
      this.#owesLoad = true;
      this.#view.drawn = this.#retryMs = 0;
      this.#outdated ||= name.startsWith("src");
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
    clearTimeout(this.#retrying);
    this.#run?.abort();
    this.#run = undefined;
  }

  #clear() {
    this.#display.show();
    this.#natural = this.#layout.own = undefined;
    this.#layout.layOut();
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
    await nextTask();
    this.#scheduled = false;
    if (this.isConnected && this.#onScreen === undefined) {
      // Until the page has its styles the box is not known. The observers report after that.
      if ([...document.querySelectorAll("link")].some(isLoadingStyles)) return;
      // The observers report a frame later, when other pictures would have taken the link.
      const { top, bottom, left, right } = this.getBoundingClientRect();
      this.#onScreen = bottom > 0 && top < innerHeight && right > 0 && left < innerWidth;
    }
    if (this.#run) return;
    if (this.#empty && this.#natural) this.#clear();
    if (this.#empty || !this.isConnected) {
      this.#view.drawn = 0;
      if (this.#display.painted) this.#display.show();
    } else if (
      !this.#failed &&
      (this.#near ||
        this.#onScreen ||
        (this.#owesLoad && !this.#retryMs && this.#text("loading") !== "lazy"))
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
      if (!signal.aborted) this.#fail(/** @type {Failure} */ (error));
      return;
    }
    this.#run = undefined;
    this.#retryMs = 0;
    if (!this.#owesLoad) return;
    this.#owesLoad = false;
    // The box may have outgrown this candidate of `srcset` meanwhile.
    this.#schedule();
    this.#emit("load");
  }

  /** Takes a candidate of `srcset` in place of a smaller one, and gives the URL to show. */
  #choose() {
    const [src, srcset, sizes] = ["src", "srcset", "sizes"].map((name) => this.#text(name));
    const chosen = choose(src, srcset, sizes, this.#layout.measure);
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
    /** @param {Source} source */
    const showFrom = (source) => (this.#source = source).show(signal);
    const asImage = () =>
      showFrom(new ImageSource(url, this.#view)).then(
        () => true,
        () => (signal.throwIfAborted(), (this.#source = undefined)),
      );
    // A URL is only a hint at the format, so each way is tried when the other fails.
    const imageFirst = !this.#source && seemsOrdinary(url);
    if (imageFirst && (await asImage())) return;
    try {
      if (decoder !== "server") this.#source ??= new WasmSource(url, this.#view);
      if (!this.#source) throw new Unsupported(`${url} is not on a bmmv server`);
      await this.#source.show(signal);
    } catch (error) {
      signal.throwIfAborted();
      const { message, status } = /** @type {Failure} */ (error);
      const foreign = message === "not a bmmv file" || !(status || /bmmv|\/stream/.test(url));
      if (foreign && !imageFirst && !this.#view.drawn && (await asImage())) return;
      if (!(error instanceof Unsupported) || decoder === "wasm") throw error;
      if (decoder === "auto") console.warn(`<bmmv-img> falls back for ${url}: ${message}`);
      if (!isOnServer(url) || /[?&]s=/.test(url)) throw error;
      const { ServerSource } = await import("./server-source.js").catch(() =>
        Promise.reject(error),
      );
      signal.throwIfAborted();
      await showFrom(new ServerSource(url, this.#view));
    }
  }

  /** The child <img>. One inside <noscript> is only text while scripts run. */
  #child() {
    const hidden = this.querySelector("noscript")?.textContent;
    const parsed = hidden && new DOMParser().parseFromString(hidden, "text/html");
    return this.querySelector("img") ?? (parsed ? parsed.images[0] : undefined);
  }

  #showPlaceholder() {
    const url = this.#text("placeholder");
    if (url && !this.#layout.inside.firstChild) this.#display.showPlaceholder(url);
  }

  /** @param {string} text stands in for missing children */
  #showChildren(text) {
    if (this.#display.painted) return;
    const slot = document.createElement("slot");
    // A slot shows its own text only if the element has no child at all.
    if (!this.querySelector("img")) slot.name = "none";
    slot.textContent = text;
    this.#display.show(slot);
  }

  /** A browser waits for lazy images before it prints, but not for a script's requests. */
  #print() {
    if (this.#display.painted || this.#failed || this.#empty) return;
    const url = this.#choose();
    const still = isOpen(url)
      ? ordinary(withOptions(url, optionsFor(this.#layout.box())), "jpg")
      : this.#child()?.src;
    if (still) this.#display.show(Object.assign(new Image(), { loading: "lazy", src: still }));
    if (!this.#run) this.#load();
  }

  /** @param {Failure} error */
  async #fail(error) {
    // Where no server can decode the file, the child stands in.
    const child = error instanceof Unsupported && this.#text("decoder") !== "wasm" && this.#child();
    const repeated = this.#retryMs && error.temporary;
    this.#run = undefined;
    this.#failed = true;
    if (child || this.#outdated) this.#clear();
    if (child) {
      child.loading = "eager";
      if (this.contains(child)) this.#showChildren("");
      else this.#display.show(child);
      const shown = await child.decode().then(
        () => true,
        () => false,
      );
      if (!this.#failed) return;
      if (shown) return this.#emit("load");
    }
    this.#showChildren(this.#text("alt") || "×");
    // A phone that loses its connection often stays "online", and sends no event.
    if (error.temporary) {
      this.#retryMs = Math.min(1.5 * this.#retryMs || FIRST_RETRY_MS, LAST_RETRY_MS);
      this.#retrying = setTimeout(() => this.#retry(), this.#retryMs);
    }
    if (!repeated) this.#emit("error", { message: error.message });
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

// Nothing can be drawn without the decoder, so it is asked for before any box is measured.
if (document.querySelector("bmmv-img[src*=bmmv]:not([decoder=server])")) fetchDecoder();
customElements.define("bmmv-img", BmmvImg);
