// The pixels of a part of a picture. Addresses lie on a fixed grid, so that the browser's cache
// answers a second visit.

/** @import { Extent, Rect } from "../../viewer/types.js" */
/** @import { Description, PatchSource } from "../types.js" */
import { Decoder, errorOf } from "../../viewer/decoder.js";
import { FIRST, reduced, sizeName } from "../../viewer/sizes.js";
import { address, fetchPicture } from "../common/api.js";

// How far the decoder's filters reach into neighbouring areas, in full-size pixels.
const MARGIN = 48;
// The decoder starts again after this many tiles, which bounds its memory.
const MOST_TILES = 32;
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
 * The start and length of a run of areas, less the outer half of those at its ends. A cut for that
 * carries the same areas, and none of their neighbours.
 * @param {number} first
 * @param {number} count
 * @param {number} side of an area
 * @param {number} limit the side of the picture
 */
function betweenCentres(first, count, side, limit) {
  const [start, end] = [first, first + count - 1].map((index) =>
    Math.min(index * side + (side >> 1), limit - 1),
  );
  return [start, end - start + 1];
}

/**
 * Decodes in the browser: the 1/64 cut, and then the tiles in view. A tile is one area at full
 * size, and twice as many a side at each smaller size, so that a view needs only a few.
 * @implements {PatchSource}
 */
export class BrowserPatches {
  #image;
  #signal;
  #decoder = new Decoder();
  /** @type {Extent | undefined} Known once the decoder has the 1/64 cut. */
  #area;
  /** @type {Set<string>} The tiles that the decoder holds. */
  #held = new Set();
  /** @type {Map<string, number>} */
  lengths = new Map();

  /**
   * @param {Description} image
   * @param {AbortSignal} signal
   */
  constructor(image, signal) {
    this.#image = image;
    this.#signal = signal;
    signal.addEventListener("abort", () => this.#decoder.close());
  }

  /** @param {Record<string, string>} options of a cut */
  async #feed(options) {
    const url = address(`images/${this.#image.id}.bmmv`, options);
    const body = await (await fetchPicture(url, this.#signal)).arrayBuffer();
    this.#signal.throwIfAborted();
    this.lengths.set(url, body.byteLength);
    const { header, fault } = await this.#decoder.feed(new Uint8Array(body));
    if (!header || fault) throw fault ? errorOf(fault) : new Error("the server's cut is empty");
    return header;
  }

  /**
   * @param {number} reduction
   * @param {number} column of the tile's first area
   * @param {number} row
   * @param {Extent} area
   */
  async #holdTile(reduction, column, row, area) {
    /** @param {number} level */
    const tileAt = (level) => `${level} ${column >> level} ${row >> level}`;
    let have = reduction;
    while (have < FIRST && !this.#held.has(tileAt(have))) have++;
    if (have === reduction) return;
    const [x, width] = betweenCentres(column, 2 ** reduction, area.width, this.#image.width);
    const [y, height] = betweenCentres(row, 2 ** reduction, area.height, this.#image.height);
    const region = [x, y, width, height].join();
    await this.#feed({ size: sizeName(reduction), have: sizeName(have), region });
    this.#held.add(tileAt(reduction));
  }

  /**
   * @param {number} reduction
   * @param {Rect} rect
   */
  async patch(reduction, rect) {
    this.#signal.throwIfAborted();
    if (this.#held.size > MOST_TILES) {
      this.#decoder.close();
      this.#decoder = new Decoder();
      this.#area = undefined;
      this.#held.clear();
    }
    const area = (this.#area ??= (await this.#feed({ size: sizeName(FIRST) })).area);
    const tile = { width: area.width << reduction, height: area.height << reduction };
    const { x, y, width, height } = snapped(rect, MARGIN, tile, this.#image);
    const tiles = [];
    for (let top = y; top < y + height && reduction < FIRST; top += tile.height) {
      for (let left = x; left < x + width; left += tile.width) {
        tiles.push(this.#holdTile(reduction, left / area.width, top / area.height, area));
      }
    }
    // After a failure the others must still end here, before the decoder can be replaced.
    await Promise.allSettled(tiles);
    await Promise.all(tiles);
    this.#signal.throwIfAborted();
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
  /** @type {Map<string, number>} */
  lengths = new Map();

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
    this.lengths.set(url, blob.size);
    return { reduction, rect: reduced(region, reduction), bitmap: await createImageBitmap(blob) };
  }
}
