// What a browser can show of a JPEG, an AVIF or a JPEG XL that has not all arrived.

/** @import { FirstBytesPainter } from "../types.js" */

const END_OF_IMAGE = new Uint8Array([0xff, 0xd9]);
// A decoder that has too few bytes for a picture does not say so; it waits.
const PATIENCE_MS = 250;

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
 * A painter that fails where the bytes hold no picture yet, or none if the browser lacks the format.
 * @param {Blob} file
 * @returns {Promise<FirstBytesPainter | undefined>}
 */
export async function paintOtherFormat(file) {
  if (file.type === "image/jpeg") return paintJpeg(file);
  const whole = await createImageBitmap(file).catch(() => {});
  if (!whole) return undefined;
  whole.close();
  return async (length) => {
    if (length >= file.size) return createImageBitmap(file);
    // An AVIF of one layer has no picture before its last byte.
    return file.type === "image/avif" ? undefined : unfinished(file.slice(0, length), file.type);
  };
}
