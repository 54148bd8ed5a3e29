// For a browser that has no Display P3 canvas. The bundle loads this file only there.

const RGBA = 4;
// Linear Display P3 to linear sRGB, in 2^14ths, as in codec/bmmv/gamut.py.
const TO_SRGB = [20069, -3685, 0, -689, 17073, 0, -322, -1288, 17994];
const ONE = 2 ** 14 - 1;

/** @param {Uint8Array} pixels in Display P3, and afterwards in sRGB */
export function toSrgb(pixels) {
  const linear = Array.from({ length: 256 }, (_, v) =>
    Math.round(ONE * (v > 10 ? ((v / 255 + 0.055) / 1.055) ** 2.4 : v / 255 / 12.92)),
  );
  const encoded = new Uint8ClampedArray(ONE + 1).map(
    (_, v) => 255 * (v > 51 ? 1.055 * (v / ONE) ** (1 / 2.4) - 0.055 : (12.92 * v) / ONE),
  );
  for (let at = 0; at < pixels.length; at += RGBA) {
    const red = linear[pixels[at]];
    const green = linear[pixels[at + 1]];
    const blue = linear[pixels[at + 2]];
    for (let row = 0; row < 3; row++) {
      const sum =
        TO_SRGB[3 * row] * red + TO_SRGB[3 * row + 1] * green + TO_SRGB[3 * row + 2] * blue;
      pixels[at + row] = encoded[Math.max(0, Math.min(ONE, (sum + 2 ** 13) >> 14))];
    }
  }
}
