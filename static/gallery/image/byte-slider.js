/** @import { Description, Parts } from "../types.js" */
import { bytesText, parseBytes } from "../common/text.js";
import { animate } from "../common/timing.js";

const STEPS = 1000;
const PLAY_SECONDS = 5;
// Marks that are closer than this many pixels go on different rows.
const LABEL_WIDTH = 38;

/** Chooses a length of the file. The scale is logarithmic, as the gain from more bytes is. */
export class ByteSlider {
  #slider;
  #count;
  #button;
  #least;
  #most;
  #length = 0;
  #onChoose;
  /** @type {object | undefined} Stands for the play that is under way. */
  #playing;

  /**
   * @param {Parts} parts
   * @param {Description} image
   * @param {(length: number) => void} onChoose
   */
  constructor(parts, image, onChoose) {
    this.#slider = /** @type {HTMLInputElement} */ (parts.slider);
    this.#count = /** @type {HTMLInputElement} */ (parts.count);
    this.#button = parts.play;
    this.#most = image.bytes;
    this.#least = Math.min(2 * image.header_bytes, image.bytes / 2);
    this.#onChoose = onChoose;
    this.#slider.oninput = () => this.#pick(this.#lengthAt(this.#slider.valueAsNumber / STEPS));
    this.#slider.onkeydown = (event) => this.#step(event);
    // Playing would overwrite what is being typed.
    this.#count.onfocus = () => this.pause();
    this.#count.oninput = () => this.#count.setCustomValidity("");
    this.#count.onchange = () => this.#readCount();
    this.#button.onclick = () => (this.#playing ? this.pause() : this.play());
    this.#addMarks(parts.marks, image);
    this.show(image.bytes);
  }

  /** @param {number} position from 0 to 1 */
  #lengthAt(position) {
    return Math.round(this.#least * (this.#most / this.#least) ** position);
  }

  /** @param {number} length */
  #positionOf(length) {
    return Math.max(0, Math.log(length / this.#least) / Math.log(this.#most / this.#least));
  }

  /**
   * @param {HTMLElement} marks
   * @param {Description} image
   */
  #addMarks(marks, image) {
    /** @type {number[]} The last position on each row. */
    const rows = [];
    for (const { size, end } of image.stages) {
      const position = this.#positionOf(end);
      let row = rows.findIndex((last) => (position - last) * marks.clientWidth > LABEL_WIDTH);
      if (row < 0) row = rows.length;
      rows[row] = position;
      const mark = marks.appendChild(document.createElement("button"));
      mark.textContent = size;
      mark.title = `Size ${size} can be recognised from the first ${bytesText(end)}`;
      mark.setAttribute("aria-label", mark.title);
      mark.style.setProperty("--at", `${position}`);
      mark.style.setProperty("--row", `${row}`);
      mark.onclick = () => this.#pick(end);
    }
    marks.style.setProperty("--rows", `${rows.length}`);
  }

  #readCount() {
    const length = parseBytes(this.#count.value);
    if (length) return this.#pick(length);
    this.#count.setCustomValidity("Type a number of bytes, such as 3000 or 8k.");
    this.#count.reportValidity();
  }

  /**
   * An arrow key moves by a fiftieth of the track, and by at least a byte.
   * @param {KeyboardEvent} event
   */
  #step(event) {
    const direction = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
    if (!direction || event.altKey) return;
    event.preventDefault();
    const length = this.#length;
    const next = this.#lengthAt(this.#positionOf(length) + direction / 50);
    this.#pick(next === length ? length + direction : next);
  }

  /** @param {number} length */
  #pick(length) {
    this.pause();
    this.#choose(Math.max(1, Math.min(this.#most, length)));
  }

  /** @param {number} length */
  #choose(length) {
    this.show(length);
    this.#onChoose(length);
  }

  /** @param {number} length */
  show(length) {
    this.#slider.valueAsNumber = Math.round(STEPS * this.#positionOf(length));
    this.#slider.setAttribute("aria-valuetext", bytesText(length));
    this.#count.value = `${(this.#length = length)}`;
    this.#count.setCustomValidity("");
  }

  play() {
    const turn = (this.#playing = {});
    const from = this.#slider.valueAsNumber < STEPS ? this.#slider.valueAsNumber / STEPS : 0;
    this.#button.textContent = "Pause";
    animate((seconds) => {
      if (this.#playing !== turn) return false;
      const position = Math.min(1, from + seconds / PLAY_SECONDS);
      this.#choose(this.#lengthAt(position));
      if (position === 1) this.pause();
      return true;
    });
  }

  pause() {
    this.#playing = undefined;
    this.#button.textContent = "Play";
  }
}
