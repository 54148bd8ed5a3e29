// Plays the arrival of a picture in four formats, byte for byte, at a link's speed.

/** @import { DecoderName, Description, Parts, PrefixPainter } from "../types.js" */
import { reductionFor } from "../../viewer/sizes.js";
import { address, fetchPicture, lengthOf } from "../common/api.js";
import { paint, press, whenSeen } from "../common/dom.js";
import { browserPrefixes, serverPrefixes } from "./first-bytes.js";
import { rivalPrefixes } from "./other-formats.js";
import { bytesText, messageOf } from "../common/text.js";
import { animate, coalesced, sleep } from "../common/timing.js";

/** By extension, which also names each one's canvas. */
const RIVALS = ["jpg", "avif", "jxl"];
// Until a speed is chosen, all sides stand at this share of their bytes.
const OPENING_SHARE = 0.1;
const REST_MS = 50;

/**
 * A rendition for the width shown, and the best picture of each rival in as many bytes.
 * @param {Description} image
 * @param {number} width
 * @param {DecoderName} decoder
 * @param {AbortSignal} signal
 */
async function prepare(image, width, decoder, signal) {
  const url = address(`images/${image.id}.bmmv`, { width });
  const total = await lengthOf(url, signal);
  const ours =
    decoder === "wasm"
      ? browserPrefixes(url, total, 0, signal)
      : serverPrefixes(image, reductionFor(image, width / image.width), signal);
  /** @param {string} format */
  const rival = async (format) => {
    const options = { width, max_bytes: total, quality: 100 };
    try {
      const file = await fetchPicture(address(`images/${image.id}.${format}`, options), signal);
      const painter = await rivalPrefixes(file);
      return { painter, remark: painter ? bytesText(file.size) : "this browser cannot show it" };
    } catch (error) {
      signal.throwIfAborted();
      return { remark: messageOf(error) };
    }
  };
  return { total, ours, rivals: await Promise.all(RIVALS.map(rival)) };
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
    clock.textContent = "Making the pictures…";
    const shown = Math.round(parts.ours.clientWidth * devicePixelRatio);
    const width = Math.min(image.width, shown || image.width);
    const { total, ours, rivals } = await prepare(image, width, decoder, signal);
    const sides = [side(parts.ours, ours, fail)];
    for (const [index, { painter, remark }] of rivals.entries()) {
      parts[`${RIVALS[index]}Remark`].textContent = `· ${remark}`;
      // A prefix that cannot be drawn leaves the last picture.
      if (painter) sides.push(side(parts[RIVALS[index]], painter, () => {}));
    }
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
    if (racing !== turn) return;
    for (const format of RIVALS) paint(/** @type {HTMLCanvasElement} */ (parts[format]));
    animate((elapsed) => {
      if (racing !== turn || signal.aborted) return false;
      const seconds = Math.min(elapsed, duration);
      show((seconds / duration) * total, `${seconds.toFixed(1)} s of ${duration.toFixed(1)} s`);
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
