// Draws a file while it arrives. A drawing takes as long as thousands of bytes do, so it is left
// out, or made smaller, where it would only hold up a better one.

/** @import { Aim, Header, Reply, View } from "./types.js" */
/** @import { Download } from "./download.js" */
import { Decoder, errorOf, msPerPixel } from "./decoder.js";
import { inStep } from "./frames.js";
import { msToCome, replan, users } from "./link.js";
import { FIRST, areaOf, nextStage, reduced } from "./sizes.js";
import { sleep } from "./tasks.js";

/** Holds any header. */
export const HEADER_BYTES = 256;
// More bytes by this factor are a visible gain.
const GAIN = 1.4;
// A drawing of more pixels would show no more of the bytes.
const PIXELS_TO_A_BYTE = 160;
// No drawing is made of bytes that will be outdated within this time.
const SOON_MS = 100;
// A large drawing is slow, above all a page's first. From this time on, an empty box gets a sketch.
const SLOW_MS = 60;
const HERO_PIXELS = 2 ** 19;
// When nothing has come for this long, whatever is held is drawn.
const REST_MS = 400;

/**
 * The size at which to draw a picture that is not finished.
 * @param {Header} header
 * @param {Aim} aim
 * @param {number} bytes
 * @param {number} ms how long the drawing may take
 */
function earlyReduction({ ends, region }, aim, bytes, ms) {
  const unreached = ends.slice(1, FIRST).filter((end) => bytes < end).length;
  const most = Math.min(PIXELS_TO_A_BYTE * bytes, ms / msPerPixel);
  let reduction = Math.max(unreached, aim.reduction);
  while (areaOf(reduced(region, reduction)) > Math.max(most, 1)) reduction++;
  return reduction;
}

/**
 * Paints until the aim is reached or the bytes end, and gives the last header.
 * @param {Download} download
 * @param {(header: Header) => Aim} aimFor asked again and again, since the box may change
 * @param {View} view
 * @param {AbortSignal} signal
 */
export async function play(download, aimFor, view, signal) {
  const boxPixels = areaOf(view.box());
  const screenPixels = innerWidth * innerHeight * devicePixelRatio ** 2;
  // Two workers decode much of it twice, which pays only where few pictures share the screen.
  const decoder = new Decoder(boxPixels > Math.max(HERO_PIXELS, screenPixels / 5));
  /** @type {Reply} */
  let reply = {};
  let fed = 0;
  // A larger rendition starts from nothing, and needs more bytes to look as good.
  let drawn = view.drawn * (download.length ? 1 : GAIN);
  let drawnReduction = Infinity;
  let rested = false;
  /** @type {number | undefined} */
  let ahead;
  users.add(download);
  try {
    for (;;) {
      const changed = new Promise((resolve) => (download.onchange = () => resolve(false)));
      const { length, ended, failure } = download;
      // The last bytes are decoded with the drawing, where each worker takes only its half.
      if (length >= download.replyEnd) ahead = undefined;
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
      if (error && fed <= drawn) throw error;
      /** @param {number} stage */
      const endOf = (stage) => Math.min(goal, header.ends[stage - shift] ?? goal);
      const staged = () => {
        const next = nextStage(view.reached, target);
        return next >= target && fed >= endOf(next);
      };
      // Once a reply has ended, the link carries the other pictures' bytes first.
      const inReply = Math.min(download.replyEnd, goal) - fed;
      const ms = rested ? Infinity : msToCome(inReply);
      const gain = fed > drawn && (inReply <= 0 || fed > GAIN * drawn || staged());
      let reduction = last ? aim.reduction : earlyReduction(header, aim, fed, ms);
      const due = gain && ms > SOON_MS && reduction <= drawnReduction && !view.distance();
      if (!(last || rested || due)) {
        const rest = fed > drawn ? sleep(view.drawn ? REST_MS : SOON_MS) : changed;
        rested = await Promise.race([changed, rest]);
        continue;
      }

      const slow = areaOf(reduced(header.region, reduction)) * msPerPixel > SLOW_MS;
      const sketch = !view.drawn && !view.distance() && slow;
      if (sketch) reduction += 2;
      const rect = reduced(header.region, reduction);
      const bitmap = await decoder.draw(reduction, rect, last && !sketch ? aim.extent : rect);
      // A last drawing waits for no other, but others may be waiting for it.
      const frame = inStep(download);
      if (!last) await frame;
      signal.throwIfAborted();
      view.paint(bitmap, sketch ? 1 : (drawn = fed));
      drawnReduction = reduction;
      ahead = aim.reduction;
      if (sketch) continue;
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
    }
  } finally {
    users.delete(download);
    replan();
    decoder.close();
  }
}
