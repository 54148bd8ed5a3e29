"""The two colour spaces of a file, sRGB and Display P3. They share a white and a curve."""

import struct
from functools import cache

import numpy as np
from numpy.typing import NDArray

from bmmv import native
from bmmv.options import DISPLAY_P3, SRGB, check_colour_space
from bmmv.sizes import Pixels

_FULL_LIGHT = 16383
_ONE = 16384
# To each space from the other, in linear light. Every row sums to _ONE, so grey stays exact.
_MATRICES = {
    SRGB: np.array([[20069, -3685, 0], [-689, 17073, 0], [-322, -1288, 17994]], np.int32),
    DISPLAY_P3: np.array([[13475, 2909, 0], [544, 15840, 0], [280, 1186, 14918]], np.int32),
}

# Oklab (Ottosson, 2020), from linear sRGB. A distance of 0.02 is just noticeable.
_TO_CONES = np.array([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.63]])
_TO_OKLAB = np.array([[0.21, 0.794, -0.004], [1.978, -2.429, 0.451], [0.026, 0.783, -0.809]])
# A picture needs P3 if clipping moves more than a share of its visible pixels by a distance: a
# few far, or many a little. To check these, convert sRGB photos to P3 and save them as JPEG of
# quality 75: their noise leaves sRGB, but must not count.
_SHARES_BY_DISTANCE = {0.02: 0.0005, 0.007: 0.04}
_LEAST_ALPHA = 32
_JUDGED_PIXELS = 1 << 16


def light_of(signal: NDArray[np.float64]) -> NDArray[np.float64]:
    """The curve of both spaces, from 0 to 1."""
    return np.where(signal <= 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)


def convert(pixels: Pixels, source: str, target: str, *, in_place: bool = False) -> Pixels:
    """Colours outside the target are clipped. Where nothing changes, the result is `pixels`."""
    if check_colour_space(source) == check_colour_space(target) or not _has_colour(pixels):
        return pixels
    converted = np.array(pixels, np.uint8, order="C", copy=None if in_place else True)
    height, width, channels = converted.shape
    light, signal = _curves()
    tables = (table.ctypes.data for table in (light, _MATRICES[target], signal))
    native.core().bmmv_convert_colours(converted.ctypes.data, height * width, channels, *tables)
    return converted


def needs_display_p3(pixels: Pixels) -> bool:
    """Whether these Display P3 pixels would look different in sRGB."""
    if not _has_colour(pixels):
        return False
    some = judged_part(pixels).reshape(-1, pixels.shape[2])
    if some.shape[1] == 4:
        some = some[some[:, 3] >= _LEAST_ALPHA]
    light = _curves()[0][some[:, :3]] @ _MATRICES[SRGB].T / (_FULL_LIGHT * _ONE)
    outside = light[((light < 0) | (light > 1)).any(axis=1)]
    roots = [np.cbrt(colours @ _TO_CONES.T) for colours in (outside, outside.clip(0, 1))]
    distances = np.linalg.norm((roots[0] - roots[1]) @ _TO_OKLAB.T, axis=1)
    return any(
        np.count_nonzero(distances > distance) > share * len(some)
        for distance, share in _SHARES_BY_DISTANCE.items()
    )


def judged_part(samples: NDArray[np.generic]) -> Pixels:
    """The grid of pixels that `needs_display_p3` looks at."""
    # An odd step does not fall in with stripes and blocks.
    step = int((samples.shape[0] * samples.shape[1] / _JUDGED_PIXELS) ** 0.5) | 1
    return samples[::step, ::step]  # type: ignore[return-value]


@cache
def display_p3_profile() -> bytes:
    """A small ICC profile to embed in other formats. Its bytes never vary."""

    def fixed(*numbers: float) -> bytes:
        return b"".join(struct.pack(">i", round(number * 65536)) for number in numbers)

    def text(words: str) -> bytes:
        one_english_record = struct.pack(">II4sII", 1, 12, b"enUS", 2 * len(words), 28)
        return b"mluc\0\0\0\0" + one_english_record + words.encode("utf-16-be")

    xyz, d50 = b"XYZ \0\0\0\0", fixed(0.9642, 1, 0.8249)
    curve = b"para\0\0\0\0\0\3\0\0" + fixed(2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)
    d65_to_d50 = 1.04788, 0.02292, -0.0502, 0.02959, 0.99048, -0.01706, -0.00923, 0.01508, 0.75168
    tags = {
        b"desc": text("Display P3"),
        b"cprt": text("CC0"),
        b"wtpt": xyz + d50,
        b"chad": b"sf32\0\0\0\0" + fixed(*d65_to_d50),
        b"rXYZ": xyz + fixed(0.51512, 0.2412, -0.00105),
        b"gXYZ": xyz + fixed(0.29198, 0.69224, 0.04188),
        b"bXYZ": xyz + fixed(0.1571, 0.06656, 0.78407),
        **dict.fromkeys((b"rTRC", b"gTRC", b"bTRC"), curve),
    }
    start, table, bodies = 132 + 12 * len(tags), len(tags).to_bytes(4), b""
    for name, body in tags.items():
        if body not in bodies:
            bodies += body + bytes(-len(body) % 4)
        table += struct.pack(">4sII", name, start + bodies.index(body), len(body))
    head = struct.pack(">I4xI", start + len(bodies), 0x04000000) + b"mntrRGB XYZ "
    head += struct.pack(">6H", 2020, 1, 1, 0, 0, 0) + b"acsp"
    return (head.ljust(68, b"\0") + d50).ljust(128, b"\0") + table + bodies


def _has_colour(pixels: Pixels) -> bool:
    return pixels.ndim == 3 and pixels.shape[2] >= 3


@cache
def _curves() -> tuple[NDArray[np.int32], Pixels]:
    """The light of each sample, and the nearest sample to each light."""
    light = np.rint(_FULL_LIGHT * light_of(np.arange(256) / 255)).astype(np.int32)
    halfway = _FULL_LIGHT * light_of((np.arange(255) + 0.5) / 255)
    return light, np.searchsorted(halfway, np.arange(_FULL_LIGHT + 1)).astype(np.uint8)
