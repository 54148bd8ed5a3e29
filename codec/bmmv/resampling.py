"""Scaling with a Lanczos filter.

Pillow is several times slower, and libvips cannot start between two pixels, as a region of a
smaller size does. Neither makes up for the softness of block means.
"""

import ctypes
import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from bmmv import native

Box = tuple[float, float, float, float]
"""Left, top, width and height, which may be fractions."""

_LOBES = 3
_SHARPENING = 0.055
"""The share of its two neighbours that a block mean gives back. A smooth ramp would ask for 1/24;
photos come closest to a reduction of their original with this."""
_WEIGHT_UNIT = 1 << 20
"""Weights are rounded, so that the last bit of one machine's sine changes nothing."""


class _Axis(ctypes.Structure):
    _fields_ = (
        ("starts", ctypes.c_void_p),
        ("weights", ctypes.c_void_p),
        ("count", ctypes.c_int32),
        ("taps", ctypes.c_int32),
    )


def resample(
    pixels: NDArray[np.uint8], width: int, height: int, box: Box | None = None, reduction: int = 0
) -> NDArray[np.uint8]:
    """Scales `box` of a (height, width, channels) picture, which is the size of that reduction."""
    rows, columns, channels = pixels.shape
    left, top, box_width, box_height = box or (0, 0, columns, rows)
    if (box_width, box_height) == (width, height) and not (left % 1 or top % 1):
        return pixels[int(top) : int(top) + height, int(left) : int(left) + width]
    sharpening = _SHARPENING * (1 - 4.0**-reduction)
    starts, weights = axis_weights(columns, left, box_width, width, sharpening)
    pixels = pixels[:, starts[0] : starts[-1] + weights.shape[1]]
    if pixels.strides[1:] != (channels, 1):
        pixels = np.ascontiguousarray(pixels)
    tables = (starts - starts[0], weights), axis_weights(rows, top, box_height, height, sharpening)
    across, down = (
        ctypes.byref(_Axis(starts.ctypes.data, weights.ctypes.data, *weights.shape))
        for starts, weights in tables
    )
    out = np.empty((height, width, channels), np.uint8)
    source = pixels.ctypes.data, pixels.strides[0], pixels.shape[1], channels
    native.check(native.core().bmmv_resample(*source, across, down, out.ctypes.data))
    return out


@lru_cache(maxsize=8)
def axis_weights(
    side: int, start: float, length: float, count: int, sharpening: float
) -> tuple[NDArray[np.int32], NDArray[np.float32]]:
    """For each of `count` outputs, its first input and the weights from there on."""
    spacing = max(length / count, 1)
    reach = _LOBES * spacing
    centres = start + (np.arange(count) + 0.5) * (length / count) - 0.5
    taps = min(math.ceil(2 * reach), side)
    starts = np.clip(np.floor(centres - reach) + 1, 0, side - taps)
    offsets = (starts - centres)[:, None] + np.arange(taps)
    offsets /= spacing
    weights = np.where(abs(offsets) < _LOBES, np.sinc(offsets) * np.sinc(offsets / _LOBES), 0)
    # Each weight takes from its neighbours' difference, which sharpens and keeps the total.
    moved = sharpening * np.diff(weights, axis=1)
    weights[:, 1:] += moved
    weights[:, :-1] -= moved
    weights = np.rint(weights * (_WEIGHT_UNIT * spacing / weights.sum(axis=1, keepdims=True)))
    weights /= weights.sum(axis=1, keepdims=True)
    return starts.astype(np.int32), weights.astype(np.float32)
