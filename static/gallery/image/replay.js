// Plays the arrival of a picture in four formats, byte for byte, at a link's speed.

/** @import { DecoderName, Description, Parts, FirstBytesPainter } from "../types.js" */
import { reductionFor } from "../../viewer/sizes.js";
import { sleep } from "../../viewer/tasks.js";
import { fetchPicture, lengthOf } from "../common/api.js";
import { serverUrl } from "../common/urls.js";
import { paint, press, whenSeen } from "../common/dom.js";
import { paintInBrowser, paintOnServer } from "./first-bytes.js";
import { paintOtherFormat } from "./other-formats.js";
import { checkServer } from "../common/setup.js";
import { bytesText, messageOf } from "../common/text.js";
import { animate, coalesced } from "../common/timing.js";

/** By extension, which also names each one's canvas. */
const OTHER_FORMATS = ["jpg", "avif", "jxl"];
// Until a speed is chosen, all sides stand at this fraction of their bytes.
const OPENING_FRACTION = 0.1;
const REST_MS = 50;

/**
 * A rendition for the width shown, and the best picture of each other format in as many bytes.
 * @param {Description} image
 * @param {number} width
 * @param {DecoderName} decoder
 * @param {AbortSignal} signal
 */
async function prepare(image, width, decoder, signal) {
  const url = serverUrl(`images/${image.id}.bmmv`, { width });
  const total = await lengthOf(url, signal);
  const ours =
    decoder === "wasm"
      ? paintInBrowser(url, total, 0, signal)
      : paintOnServer(image, reductionFor(image, width / image.width), signal);
  /** @param {string} format */
  const otherFormat = async (format) => {
    const options = { width, max_bytes: total, quality: 100 };
    try {
      const file = await fetchPicture(serverUrl(`images/${image.id}.${format}`, options), signal);
      const painter = await paintOtherFormat(file);
      return { painter, remark: painter ? bytesText(file.size) : "this browser cannot show it" };
    } catch (error) {
      signal.throwIfAborted();
      return { remark: messageOf(error) };
    }
  };
  return { total, ours, others: await Promise.all(OTHER_FORMATS.map(otherFormat)) };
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
    checkServer();
  };

  /**
   * @param {HTMLElement} canvas
   * @param {FirstBytesPainter} painter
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
    const { total, ours, others } = await prepare(image, width, decoder, signal);
    const sides = [side(parts.ours, ours, fail)];
    for (const [index, { painter, remark }] of others.entries()) {
      parts[`${OTHER_FORMATS[index]}Remark`].textContent = `· ${remark}`;
      // Bytes that cannot be drawn leave the last picture.
      if (painter) sides.push(side(parts[OTHER_FORMATS[index]], painter, () => {}));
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
    show(OPENING_FRACTION * total, "choose a speed to replay");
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
    for (const format of OTHER_FORMATS) paint(/** @type {HTMLCanvasElement} */ (parts[format]));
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
