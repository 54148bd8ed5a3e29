// What a browser can show of a JPEG, an AVIF or a JPEG XL that has not all arrived.

/** @import { FirstBytesPainter } from "../types.js" */

const END_OF_IMAGE = new Uint8Array([0xff, 0xd9]);
// A decoder that has too few bytes for a picture does not say so; it waits.
const PATIENCE_MS = 250;
const AVIF_HEADER_BYTES = 4096;

/**
 * The end marker makes the browser draw every byte, even those of an unfinished scan.
 * @param {Blob} jpeg
 * @returns {FirstBytesPainter}
 */
const paintJpeg = (jpeg) => (length) =>
  createImageBitmap(new Blob([jpeg.slice(0, length), END_OF_IMAGE], { type: jpeg.type }));

/**
 * Gives the browser's decoder a stream that stays open, as a slow link does.
 * @param {Blob} start
 * @param {string} type
 */
async function unfinished(start, type) {
  const bytes = new Uint8Array(await start.arrayBuffer());
  const data = new ReadableStream({ start: (stream) => stream.enqueue(bytes) });
  const decoder = new ImageDecoder({ type, data });
  const timer = setTimeout(() => decoder.close(), PATIENCE_MS);
  try {
    const { image } = await decoder.decode({ completeFramesOnly: false });
    return await createImageBitmap(image).finally(() => image.close());
  } finally {
    clearTimeout(timer);
    decoder.close();
  }
}

/**
 * The first layer of one of this server's AVIFs as a file, and the length at which it has arrived.
 * An <img> paints that layer early, but no decoder that a script can call does.
 * @param {Blob} avif
 */
async function firstLayerOf(avif) {
  const bytes = new Uint8Array(await avif.arrayBuffer());
  const boxes = String.fromCharCode(...bytes.subarray(0, AVIF_HEADER_BYTES));
  const [layerIndex, locations] = ["a1lx", "iloc"].map((name) => boxes.indexOf(name));
  if (layerIndex < 0) return undefined;
  // Each layer has an offset and a length here. Both are made to lie in the first layer.
  const extents = new DataView(bytes.buffer, locations + 18, 16);
  const [offset, length] = [extents.getUint32(0), extents.getUint32(4)];
  [offset, length - 1, offset + length - 1, 1].forEach((n, index) =>
    extents.setUint32(4 * index, n),
  );
  bytes.set(new TextEncoder().encode("free"), layerIndex);
  return { file: new Blob([bytes], { type: avif.type }), end: offset + length };
}

/**
 * @param {Blob} avif
 * @returns {Promise<FirstBytesPainter>}
 */
async function paintAvif(avif) {
  const first = await firstLayerOf(avif);
  return async (length) => {
    if (length >= avif.size) return createImageBitmap(avif);
    return first && length >= first.end ? createImageBitmap(first.file) : undefined;
  };
}

/**
 * A painter that fails where the bytes hold no picture yet, or none if the browser lacks the format.
 * @param {Blob} file
 * @returns {Promise<FirstBytesPainter | undefined>}
 */
export async function paintOtherFormat(file) {
  if (file.type === "image/jpeg") return paintJpeg(file);
  const whole = await createImageBitmap(file).catch(() => {});
  if (!whole) return undefined;
  whole.close();
  if (file.type === "image/avif") return paintAvif(file);
  return (length) =>
    length >= file.size ? createImageBitmap(file) : unfinished(file.slice(0, length), file.type);
}
