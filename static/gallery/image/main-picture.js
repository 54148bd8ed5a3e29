/** @import { Stage } from "../../viewer/types.js" */
/** @import { Choice, DecoderName, Description, Parts, FirstBytesPainter } from "../types.js" */
import { reductionFor } from "../../viewer/sizes.js";
import { lengthOf } from "../common/api.js";
import { serverUrl } from "../common/urls.js";
import { ByteSlider } from "./byte-slider.js";
import { paint, press, fromTemplate } from "../common/dom.js";
import { elementFor } from "../uploads/element.js";
import { paintInBrowser, paintOnServer } from "./first-bytes.js";
import { checkServer } from "../common/setup.js";
import { bytesText, extentText, messageOf, nameOf, percentText } from "../common/text.js";
import { coalesced } from "../common/timing.js";

const PLACES = { wasm: "in the browser", server: "on the server" };

/** The main picture: a size, shown by the element, or the first bytes, drawn on a canvas. */
export class MainPicture {
  #parts;
  #image;
  #slider;
  #canvas = document.createElement("canvas");
  /** @type {HTMLElement | undefined} */
  #element;
  /** @type {DecoderName} */
  #decoder = "wasm";
  /** @type {number | undefined} The bytes chosen; with none, a size is shown. */
  #length;
  /** @type {string | undefined} The size chosen; with none, the one that the box needs. */
  #size;
  #drawFirstBytes = async () => {};

  /**
   * @param {Parts} parts
   * @param {Description} image
   * @param {(choice: Choice) => void} onChoose
   * @param {AbortSignal} signal
   */
  constructor(parts, image, onChoose, signal) {
    this.#parts = parts;
    this.#image = image;
    this.#canvas.setAttribute("role", "img");
    this.#canvas.setAttribute("aria-label", nameOf(image));
    this.#slider = new ByteSlider(parts, image, (length) => {
      this.#length = length;
      press(parts.sizes);
      onChoose({ length });
      this.#drawFirstBytes();
    });
    signal.addEventListener("abort", () => this.#slider.pause());
    this.#addSizeButtons(onChoose, signal);
  }

  play() {
    this.#element?.remove();
    this.#slider.play();
  }

  /**
   * @param {DecoderName} decoder
   * @param {AbortSignal} signal ends this decoder's work
   */
  use(decoder, signal) {
    const image = this.#image;
    const scale = (this.#parts.picture.clientWidth * devicePixelRatio) / image.width;
    const reduction = reductionFor(image, scale);
    const painter =
      decoder === "wasm"
        ? paintInBrowser(serverUrl(`images/${image.id}.bmmv`), image.bytes, reduction, signal)
        : paintOnServer(image, reduction, signal);
    this.#decoder = decoder;
    this.#drawFirstBytes = coalesced(
      () => this.#showFirstBytes(painter, signal),
      (error) => {
        if (signal.aborted) return;
        this.#say(messageOf(error));
        checkServer();
      },
    );
    if (this.#length === undefined) this.#showSize();
    else this.#drawFirstBytes();
  }

  /** @param {string[]} facts */
  #say(...facts) {
    this.#parts.caption.textContent = facts.join(" · ");
  }

  /**
   * @param {(choice: Choice) => void} onChoose
   * @param {AbortSignal} signal
   */
  #addSizeButtons(onChoose, signal) {
    const { id, stages } = this.#image;
    for (const [index, stage] of stages.entries()) {
      const { size } = stage;
      const have = stages[index - 1]?.size;
      const { button, name, extent, cost } = fromTemplate("size-button", this.#parts.sizes);
      name.textContent = size;
      extent.textContent = extentText(stage);
      lengthOf(serverUrl(`images/${id}.bmmv`, { size, have }), signal).then(
        (length) => (cost.textContent = `${have ? "+" : ""}${bytesText(length)}`),
        () => (cost.textContent = "?"),
      );
      button.onclick = () => {
        const before = stages.findIndex((other) => other.size === this.#size);
        const growing = this.#length === undefined && before >= 0 && before < index;
        this.#slider.pause();
        this.#slider.show(this.#image.bytes);
        this.#length = undefined;
        this.#size = size;
        press(this.#parts.sizes, button);
        onChoose({ size });
        if (growing) this.#element?.setAttribute("size", size);
        else this.#showSize();
      };
    }
  }

  /** Shows a new element over the present picture, which goes once the element has one. */
  #showSize() {
    const { picture } = this.#parts;
    const attributes = { alt: nameOf(this.#image), decoder: this.#decoder, size: this.#size ?? "" };
    const element = (this.#element = picture.appendChild(elementFor(this.#image, attributes)));
    const current = () => this.#element === element && this.#length === undefined;
    element.addEventListener("stage", (event) => {
      if (!current()) return;
      const stage = /** @type {CustomEvent<Stage>} */ (event).detail;
      while (element.previousSibling) element.previousSibling.remove();
      this.#say(`Size ${stage.size}`, extentText(stage), `decoded ${PLACES[stage.decoder]}`);
    });
    element.addEventListener("error", (event) => {
      if (current()) this.#say(messageOf(Reflect.get(event, "detail").message));
    });
  }

  /**
   * @param {FirstBytesPainter} painter
   * @param {AbortSignal} signal
   */
  async #showFirstBytes(painter, signal) {
    const length = this.#length;
    if (length === undefined) return;
    const bitmap = await painter(length);
    if (signal.aborted || this.#length === undefined) return bitmap?.close();
    const { bytes, stages } = this.#image;
    const stage = stages.findLast(({ end }) => end <= length);
    const reached = stage ? `past the mark for size ${stage.size}` : "before the first mark";
    paint(this.#canvas, bitmap);
    this.#parts.picture.replaceChildren(this.#canvas);
    this.#say(
      length < bytes ? `First ${bytesText(length)}` : `All ${bytesText(length)}`,
      `${percentText(length / bytes)} of the file`,
      bitmap ? reached : "too few bytes for a picture",
      `decoded ${PLACES[this.#decoder]}`,
    );
  }
}
