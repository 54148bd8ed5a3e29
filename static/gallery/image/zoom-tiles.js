// Fetches the pixels of the part of a picture that the zoom has in view, and nothing twice.

/** @import { Extent, Rect } from "../../viewer/types.js" */
/** @import { Description, Options, TileSource } from "../types.js" */
import { Decoder, errorOf } from "../../viewer/decoder.js";
import { FIRST, reduced, sizeName } from "../../viewer/sizes.js";
import { fetchPicture } from "../common/api.js";
import { serverUrl } from "../common/urls.js";

// How far the decoder's filters reach into neighbouring areas, in full-size pixels.
const MARGIN = 48;
// A cut for an area less this margin has none of the neighbouring areas. It still has all of the
// area's sharp layer, whose edges lie on multiples of 128.
const INSET = 120;
// The decoder starts again once it has decoded this many areas at full size, to bound its memory.
const MOST_DECODED_AREAS = 32;
const SERVER_TILE_SIDE = 512;

/** @typedef {{ column: number, row: number }} Cell */

/**
 * The cells of a grid that a rectangle touches, row by row.
 * @param {Rect} rect
 * @param {number} margin widens the rectangle
 * @param {Extent} cell
 * @param {Extent} picture
 */
function cellsUnder({ x, y, width, height }, margin, cell, picture) {
  const [left, top] = [Math.max(0, x - margin), Math.max(0, y - margin)];
  const right = Math.min(picture.width, x + width + margin);
  const bottom = Math.min(picture.height, y + height + margin);
  /** @type {Cell[]} */
  const cells = [];
  for (let row = Math.floor(top / cell.height); row * cell.height < bottom; row++) {
    for (let column = Math.floor(left / cell.width); column * cell.width < right; column++) {
      cells.push({ column, row });
    }
  }
  return cells;
}

/**
 * The rectangle from the first cell to the last, less `inset` all round, inside the picture.
 * @param {Cell[]} cells
 * @param {number} inset
 * @param {Extent} cell
 * @param {Extent} picture
 * @returns {Rect}
 */
function rectOver(cells, inset, cell, picture) {
  const [first, last] = [cells[0], cells[cells.length - 1]];
  const x = Math.min(first.column * cell.width + inset, picture.width - 1);
  const y = Math.min(first.row * cell.height + inset, picture.height - 1);
  const right = Math.min((last.column + 1) * cell.width - inset, picture.width);
  const bottom = Math.min((last.row + 1) * cell.height - inset, picture.height);
  return { x, y, width: Math.max(1, right - x), height: Math.max(1, bottom - y) };
}

/** @param {Rect} rect */
const regionText = ({ x, y, width, height }) => [x, y, width, height].join();

/** @param {Cell} cell */
const keyOf = ({ column, row }) => `${column} ${row}`;

/**
 * Coarse levels group the areas in twos, fours and so on. This is lower the more groups two share.
 * @param {Cell} a
 * @param {Cell} b
 */
const distance = (a, b) => (a.column ^ b.column) | (a.row ^ b.row);

/**
 * Decodes in the browser: the 1/64 cut, and then cuts of the file's areas, which are the smallest
 * parts that decode alone. docs/format.md describes them.
 * @implements {TileSource}
 */
export class BrowserTiles {
  fetchedBytes = 0;
  #image;
  #signal;
  #decoder = new Decoder();
  /** @type {Extent | undefined} Known once the decoder has the 1/64 cut. */
  #area;
  /** @type {Uint8Array[]} Every cut so far, for a decoder that starts again. */
  #cuts = [];
  /** @type {Map<string, Cell & { reduction: number, region: string }>} Each area's finest cut. */
  #held = new Map();
  /** @type {Map<string, number>} The fraction of each area's pixels that this decoder has drawn. */
  #decoded = new Map();

  /**
   * @param {Description} image
   * @param {AbortSignal} signal
   */
  constructor(image, signal) {
    this.#image = image;
    this.#signal = signal;
    signal.addEventListener("abort", () => this.#decoder.close());
  }

  /** @param {Uint8Array} cut */
  async #feed(cut) {
    this.#signal.throwIfAborted();
    const { header, fault } = await this.#decoder.feed(cut.slice());
    if (!header || fault) throw fault ? errorOf(fault) : new Error("the server sent no picture");
    return header;
  }

  /** @param {Options} options */
  async #addCut(options) {
    const url = serverUrl(`images/${this.#image.id}.bmmv`, options);
    const cut = new Uint8Array(await (await fetchPicture(url, this.#signal)).arrayBuffer());
    this.fetchedBytes += cut.length;
    const header = await this.#feed(cut);
    this.#cuts.push(cut);
    return header;
  }

  /** @param {Cell} cell */
  #reductionAt(cell) {
    return this.#held.get(keyOf(cell))?.reduction ?? FIRST;
  }

  /**
   * @param {Cell[]} cells a rectangle of areas that are all held at one size
   * @param {number} reduction
   * @param {Extent} area
   */
  async #sharpen(cells, reduction, area) {
    const region = regionText(rectOver(cells, INSET, area, this.#image));
    // Without `have_region`, each cut would repeat the coarse levels that areas share.
    const [nearest] = [...this.#held.values()]
      .filter((held) => held.reduction <= reduction)
      .sort((a, b) => distance(a, cells[0]) - distance(b, cells[0]));
    const [size, have] = [reduction, this.#reductionAt(cells[0])].map(sizeName);
    await this.#addCut({ size, have, region, have_region: nearest?.region });
    for (const cell of cells) this.#held.set(keyOf(cell), { ...cell, reduction, region });
  }

  async #boundMemory() {
    const decoded = [...this.#decoded.values()].reduce((sum, each) => sum + each, 0);
    if (decoded <= MOST_DECODED_AREAS) return;
    this.#decoder.close();
    this.#decoder = new Decoder();
    this.#decoded.clear();
    for (const cut of this.#cuts) await this.#feed(cut);
  }

  /**
   * @param {number} reduction
   * @param {Rect} rect
   */
  async patch(reduction, rect) {
    this.#signal.throwIfAborted();
    await this.#boundMemory();
    const area = (this.#area ??= (await this.#addCut({ size: sizeName(FIRST) })).area);
    const cells = cellsUnder(rect, MARGIN, area, this.#image);
    const alike = new Set(cells.map((cell) => this.#reductionAt(cell))).size === 1;
    // One after another, since each cut goes on from those before it.
    for (const some of alike ? [cells] : cells.map((cell) => [cell])) {
      if (this.#reductionAt(some[0]) > reduction) await this.#sharpen(some, reduction, area);
    }
    for (const key of cells.map(keyOf)) {
      this.#decoded.set(key, Math.max(this.#decoded.get(key) ?? 0, 4 ** -reduction));
    }
    this.#signal.throwIfAborted();
    const within = reduced(rect, reduction);
    return { reduction, rect: within, bitmap: await this.#decoder.draw(reduction, within) };
  }
}

/**
 * Asks the server for ordinary pictures of tiles on a fixed grid.
 * @implements {TileSource}
 */
export class ServerTiles {
  fetchedBytes = 0;
  #image;
  #signal;
  /** @type {Map<string, Blob>} By URL. */
  #tiles = new Map();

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
  async #tile(reduction, rect) {
    const options = { size: sizeName(reduction), region: regionText(rect) };
    const url = serverUrl(`images/${this.#image.id}/preview`, options);
    let tile = this.#tiles.get(url);
    if (!tile) {
      this.#tiles.set(url, (tile = await fetchPicture(url, this.#signal)));
      this.fetchedBytes += tile.size;
    }
    return createImageBitmap(tile);
  }

  /**
   * @param {number} reduction
   * @param {Rect} rect
   */
  async patch(reduction, rect) {
    const side = SERVER_TILE_SIDE << reduction;
    const grid = { width: side, height: side };
    const within = reduced(rect, reduction);
    const canvas = new OffscreenCanvas(within.width, within.height);
    const context = canvas.getContext("2d");
    const drawn = cellsUnder(rect, 0, grid, this.#image).map(async (cell) => {
      const tile = await this.#tile(reduction, rectOver([cell], 0, grid, this.#image));
      const [x, y] = [cell.column, cell.row].map((index) => index * SERVER_TILE_SIDE);
      context?.drawImage(tile, x - within.x, y - within.y);
      tile.close();
    });
    await Promise.all(drawn);
    return { reduction, rect: within, bitmap: canvas.transferToImageBitmap() };
  }
}
