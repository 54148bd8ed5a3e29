// Plays the arrival of a bmmv file and of a progressive JPEG, byte for byte, at a link's speed.

/** @import { DecoderName, Description, Parts, PrefixPainter } from "./types.js" */
import { reductionFor, sizeName } from "../viewer/sizes.js";
import { address, fetchPicture, lengthOf } from "./api.js";
import { paint, press, whenSeen } from "./dom.js";
import { browserPrefixes, serverPrefixes } from "./prefixes.js";
import { bytesText, messageOf } from "./text.js";
import { animate, coalesced, sleep } from "./timing.js";

// A larger picture races at the smallest size that is at least this long.
const LEAST_SIDE = 800;
// Until a speed is chosen, both sides stand at this share of their bytes.
const OPENING_SHARE = 0.05;
const REST_MS = 50;
const END_OF_IMAGE = new Uint8Array([0xff, 0xd9]);

/**
 * The end marker makes the browser draw every byte, even those of an unfinished scan.
 * @param {Blob} jpeg
 * @returns {PrefixPainter}
 */
const jpegPrefixes = (jpeg) => (length) =>
  createImageBitmap(new Blob([jpeg.slice(0, length), END_OF_IMAGE], { type: "image/jpeg" }));

/**
 * @param {Description} image
 * @param {DecoderName} decoder
 * @param {AbortSignal} signal
 */
async function prepare(image, decoder, signal) {
  const reduction = reductionFor(image, LEAST_SIDE / Math.max(image.width, image.height));
  const size = reduction ? sizeName(reduction) : undefined;
  const url = address(`images/${image.id}.bmmv`, { size });
  const budget = await lengthOf(url, signal);
  const jpeg = await fetchPicture(
    address(`images/${image.id}.jpg`, { size, max_bytes: budget, quality: 100 }),
    signal,
  );
  // Any prefix of a bmmv file is a whole picture, so it can have exactly the JPEG's length.
  const ours =
    decoder === "wasm"
      ? browserPrefixes(url, jpeg.size, reduction, signal)
      : serverPrefixes(image, reduction, signal);
  return { total: jpeg.size, ours, theirs: jpegPrefixes(jpeg) };
}

/**
 * @param {Parts} parts
 * @param {Description} image
 * @param {DecoderName} decoder
 * @param {AbortSignal} signal
 */
export function startReplay(parts, image, decoder, signal) {
  const { speeds, clock, arrived } = parts;
  let length = 0;
  /** @type {object | undefined} Stands for the race that is under way. */
  let racing;
  /** @type {ReturnType<typeof open> | undefined} */
  let opened;

  /** @param {unknown} error */
  const fail = (error) => {
    if (signal.aborted) return;
    racing = opened = undefined;
    press(speeds);
    clock.textContent = `There is no replay. ${messageOf(error)}`;
  };

  /**
   * @param {HTMLElement} canvas
   * @param {PrefixPainter} painter
   * @param {(error: unknown) => void} onError
   */
  const side = (canvas, painter, onError) =>
    coalesced(async () => {
      const bitmap = await painter(length);
      if (!signal.aborted) paint(/** @type {HTMLCanvasElement} */ (canvas), bitmap);
      await sleep(REST_MS);
    }, onError);

  async function open() {
    clock.textContent = "Making the JPEG…";
    const { total, ours, theirs } = await prepare(image, decoder, signal);
    // A JPEG that ends inside a marker cannot be drawn, and keeps its last picture.
    const sides = [side(parts.ours, ours, fail), side(parts.theirs, theirs, () => {})];
    /**
     * @param {number} bytes
     * @param {string} remark
     */
    const show = (bytes, remark) => {
      length = Math.max(1, Math.round(bytes));
      arrived.setAttribute("value", `${length / total}`);
      clock.textContent = `${bytesText(length)} of ${bytesText(total)} · ${remark}`;
      for (const draw of sides) draw();
    };
    show(OPENING_SHARE * total, "choose a speed to replay");
    return { total, show };
  }

  /** @param {HTMLButtonElement} button */
  async function race(button) {
    const stopping = button.getAttribute("aria-pressed") === "true";
    const turn = (racing = {});
    press(speeds, stopping ? undefined : button);
    if (stopping) return;
    const { total, show } = await (opened ??= open());
    const bytesPerSecond = Number(button.value) / 8;
    const duration = total / bytesPerSecond;
    if (racing === turn) paint(/** @type {HTMLCanvasElement} */ (parts.theirs));
    animate((elapsed) => {
      if (racing !== turn || signal.aborted) return false;
      const seconds = Math.min(elapsed, duration);
      show(seconds * bytesPerSecond, `${seconds.toFixed(1)} s of ${duration.toFixed(1)} s`);
      if (seconds === duration) press(speeds);
      return seconds < duration;
    });
  }

  press(speeds);
  for (const button of speeds.querySelectorAll("button")) {
    button.onclick = () => race(button).catch(fail);
  }
  whenSeen(parts.ours, signal, () => (opened ??= open()).catch(fail));
}
