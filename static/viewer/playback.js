// Draws a file while it arrives.

/** @import { Aim, Header, Reply, View } from "./types.js" */
/** @import { Download } from "./download.js" */
import { Decoder, errorOf } from "./decoder.js";
import { isSmall, nextStage, reduced } from "./sizes.js";

/** Holds any header. */
export const HEADER_BYTES = 256;
// More bytes by this factor are a visible gain.
const GAIN = 1.4;
// A drawing is skipped if the last byte is due within this time, or two drawings' time.
const SOON_MS = 100;
// When nothing has come for this long, what is held is drawn: a visible gain, or any.
const GAIN_REST_MS = 50;
const REST_MS = 500;

/**
 * Paints until the aim is reached or the bytes end, and gives the last header.
 * @param {Download} download
 * @param {(header: Header) => Aim} aimFor asked again and again, since the box may change
 * @param {View} view
 * @param {AbortSignal} signal
 */
export async function play(download, aimFor, view, signal) {
  const decoder = new Decoder();
  /** @type {Reply} */
  let reply = {};
  let fed = 0;
  // A larger rendition starts from nothing, and needs more bytes to look as good.
  let drawn = view.drawn * (download.length ? 1 : GAIN);
  let soon = SOON_MS;
  let rested = false;
  /** @type {number | undefined} */
  let ahead;
  try {
    for (;;) {
      const changed = new Promise((resolve) => (download.onchange = () => resolve(false)));
      const { length, ended, failure } = download;
      if (fed < length) reply = await decoder.feed(download.slice(fed, (fed = length)), ahead);
      signal.throwIfAborted();
      const { header, fault } = reply;
      const error = fault ? errorOf(fault) : failure;
      if (!header) {
        if (error || ended) throw error ?? new Error("the file ends inside its header");
        download.want(Math.max(download.wanted, length + HEADER_BYTES));
        await changed;
        continue;
      }

      const aim = aimFor(header);
      const { goal, target, shift } = aim;
      download.want(goal);
      const finished = fed >= goal;
      const last = finished || ended || error;
      if (!last && fed < download.length) continue;
      /** @param {number} stage */
      const endOf = (stage) => Math.min(goal, header.ends[stage - shift] ?? goal);
      const staged = () => {
        const next = nextStage(view.reached, target);
        return next >= target && fed >= endOf(next);
      };
      const gain = fed > drawn && (fed > GAIN * drawn || staged());
      const start = performance.now();
      const { flow } = download;
      // Between two replies the link carries other pictures, for nobody knows how long.
      const due = flow
        ? gain && ((goal - fed) / (fed - flow.from)) * (start - flow.began) > soon
        : fed > drawn;

      if (last || rested || due) {
        if (error && fed <= drawn) throw error;
        // Until the last, only the size that the bytes are sharpening is drawn.
        const early = header.ends.slice(1).filter((end) => fed < end).length;
        let reduction = last ? aim.reduction : Math.max(early, aim.reduction);
        if (!view.drawn && !isSmall(reduced(header.region, reduction))) {
          // A large drawing is slow, above all a page's first, so an empty box gets a sketch.
          while (!isSmall(reduced(header.region, reduction))) reduction++;
          const sketch = await decoder.draw(reduction, reduced(header.region, reduction));
          signal.throwIfAborted();
          view.paint(sketch, 1);
          ahead = aim.reduction;
          continue;
        }
        const rect = reduced(header.region, reduction);
        const bitmap = await decoder.draw(reduction, rect, last ? aim.extent : rect);
        signal.throwIfAborted();
        view.paint(bitmap, (drawn = fed));
        ahead = isSmall(rect) ? undefined : aim.reduction;
        soon = Math.max(SOON_MS, 2 * (performance.now() - start));
        while (staged()) {
          const stage = nextStage(view.reached, target);
          view.announce(stage, aim.stored, endOf(stage), "wasm");
          signal.throwIfAborted();
        }
        if (last) {
          view.keep((type) => decoder.file(type), header.opaque);
          if (fault || (error && !finished)) throw error;
          return header;
        }
        rested = false;
      } else {
        const rest = new Promise(
          (resolve) => fed > drawn && setTimeout(resolve, gain ? GAIN_REST_MS : REST_MS, true),
        );
        rested = await Promise.race([changed, rest]);
      }
    }
  } finally {
    decoder.close();
  }
}
