// The pixels of a part of a picture. Addresses lie on a fixed grid, so that the browser's cache
// answers a second visit.

/** @import { Extent, Rect } from "../viewer/types.js" */
/** @import { Description, PatchSource } from "./types.js" */
import { Decoder, errorOf } from "../viewer/decoder.js";
import { FIRST, reduced, sizeName } from "../viewer/sizes.js";
import { address, fetchPicture } from "./api.js";

// How far the decoder's filters reach into neighbouring areas, in full-size pixels.
const MARGIN = 48;
// The decoder starts again after this many full-size areas' worth, which bounds its memory.
const MOST_AREAS = 32;
// The server's patches end on multiples of this, in pixels of their own size.
const GRID = 256;

/**
 * Widens a rectangle by `margin`, then to whole cells, and clips it to the picture.
 * @param {Rect} rect
 * @param {number} margin
 * @param {Extent} cell
 * @param {Extent} picture
 * @returns {Rect}
 */
function snapped(rect, margin, cell, picture) {
  const x = Math.floor(Math.max(0, rect.x - margin) / cell.width) * cell.width;
  const y = Math.floor(Math.max(0, rect.y - margin) / cell.height) * cell.height;
  const right = Math.ceil((rect.x + rect.width + margin) / cell.width) * cell.width;
  const bottom = Math.ceil((rect.y + rect.height + margin) / cell.height) * cell.height;
  return {
    x,
    y,
    width: Math.min(right, picture.width) - x,
    height: Math.min(bottom, picture.height) - y,
  };
}

/**
 * Decodes in the browser: the 1/64 cut, then each area's layers one size at a time.
 * @implements {PatchSource}
 */
export class BrowserPatches {
  #image;
  #signal;
  #decoder = new Decoder();
  /** @type {Extent | undefined} Known once the decoder has the 1/64 cut. */
  #area;
  /** @type {Set<string>} The addresses that the decoder has been fed. */
  #held = new Set();
  /** @type {Set<string>} */
  #counted = new Set();
  #load = 0;
  fetched = 0;

  /**
   * @param {Description} image
   * @param {AbortSignal} signal
   */
  constructor(image, signal) {
    this.#image = image;
    this.#signal = signal;
    signal.addEventListener("abort", () => this.#decoder.close());
  }

  /**
   * Fetches together the cuts that are not held yet, and feeds them in order.
   * @param {{reduction: number, region?: string}[]} cuts
   */
  async #add(cuts) {
    const lacking = cuts
      .map(({ reduction, region }) => {
        const have = region && sizeName(reduction + 1);
        const options = { size: sizeName(reduction), have, region };
        return { reduction, url: address(`images/${this.#image.id}.bmmv`, options) };
      })
      .filter(({ url }) => !this.#held.has(url));
    const bodies = await Promise.all(
      lacking.map(async ({ url }) => (await fetchPicture(url, this.#signal)).arrayBuffer()),
    );
    for (const [index, { reduction, url }] of lacking.entries()) {
      this.#signal.throwIfAborted();
      if (!this.#counted.has(url)) this.fetched += bodies[index].byteLength;
      const { header, fault } = await this.#decoder.feed(new Uint8Array(bodies[index]));
      if (fault) throw errorOf(fault);
      this.#area = header?.area;
      this.#held.add(url);
      this.#counted.add(url);
      this.#load += 4 ** -reduction;
    }
    this.#signal.throwIfAborted();
  }

  /**
   * @param {number} reduction
   * @param {Rect} rect
   */
  async patch(reduction, rect) {
    const image = this.#image;
    this.#signal.throwIfAborted();
    if (this.#load > MOST_AREAS) {
      this.#decoder.close();
      this.#decoder = new Decoder();
      this.#held.clear();
      this.#load = 0;
    }
    await this.#add([{ reduction: FIRST }]);
    const area = this.#area ?? image;
    const { x, y, width, height } = snapped(rect, MARGIN, area, image);
    const cuts = [];
    for (let layer = FIRST - 1; layer >= reduction; layer--) {
      for (let top = y; top < y + height; top += area.height) {
        for (let left = x; left < x + width; left += area.width) {
          // A pixel far from the area's neighbours names that area alone.
          const column = Math.min(left + (area.width >> 1), image.width - 1);
          const row = Math.min(top + (area.height >> 1), image.height - 1);
          cuts.push({ reduction: layer, region: `${column},${row},1,1` });
        }
      }
    }
    await this.#add(cuts);
    const within = reduced(rect, reduction);
    return { reduction, rect: within, bitmap: await this.#decoder.draw(reduction, within) };
  }
}

/**
 * Asks the server for previews of regions.
 * @implements {PatchSource}
 */
export class ServerPatches {
  #image;
  #signal;
  /** @type {Set<string>} */
  #counted = new Set();
  fetched = 0;

  /**
   * @param {Description} image
   * @param {AbortSignal} signal
   */
  constructor(image, signal) {
    this.#image = image;
    this.#signal = signal;
  }

  /**
   * @param {number} reduction
   * @param {Rect} rect
   */
  async patch(reduction, rect) {
    const side = GRID << reduction;
    const region = snapped(rect, 0, { width: side, height: side }, this.#image);
    const url = address(`images/${this.#image.id}/preview`, {
      size: sizeName(reduction),
      region: `${region.x},${region.y},${region.width},${region.height}`,
    });
    const blob = await fetchPicture(url, this.#signal);
    if (!this.#counted.has(url)) this.fetched += blob.size;
    this.#counted.add(url);
    return { reduction, rect: reduced(region, reduction), bitmap: await createImageBitmap(blob) };
  }
}
