"""Three levels of an orthogonal wavelet.

An orthogonal transform has to wrap around at the borders. So the picture gets a margin that fades
from its last row and column back to its first, and opposite edges do not bleed into each other.
"""

from functools import cache

import numpy as np
import pywt

from bmmv.methods.interface import Shape
from bmmv.methods.paper_tools.arrays import Floats
from bmmv.methods.paper_tools.blocks import LEVELS, SIDE, block_grid

# Of the long symlets, this one has its low band centred best on the blocks, for sharp small sizes.
_WAVELET = "sym9"
_MODE = "periodization"
_MARGIN_BLOCKS = 2


def grid_with_margin(shape: Shape) -> tuple[int, int]:
    rows, columns = block_grid(shape)
    return rows + _MARGIN_BLOCKS, columns + _MARGIN_BLOCKS


def forward(planes: Floats) -> Floats:
    channels, height, width = planes.shape
    rows, columns = grid_with_margin(Shape(height, width, channels))
    pyramid = np.empty((channels, rows * SIDE, columns * SIDE))
    for plane, target in zip(planes, pyramid, strict=True):
        low = _fade_round(_fade_round(plane, rows * SIDE).T, columns * SIDE).T
        for _ in range(LEVELS):
            low, (vertical, horizontal, diagonal) = pywt.dwt2(low, _WAVELET, _MODE)
            quarters = np.block([[low, horizontal], [vertical, diagonal]])
            target[: quarters.shape[0], : quarters.shape[1]] = quarters
    return pyramid


def inverse(pyramid: Floats, levels: int = LEVELS) -> Floats:
    """The samples. The corner of a pyramid, with fewer `levels`, gives block means."""
    planes = np.empty(pyramid.shape)
    for source, target in zip(pyramid, planes, strict=True):
        low = source[: source.shape[0] >> levels, : source.shape[1] >> levels]
        for _ in range(levels):
            top, left = low.shape
            below, right = slice(top, 2 * top), slice(left, 2 * left)
            details = source[below, :left], source[:top, right], source[below, right]
            low = pywt.idwt2((low, details), _WAVELET, _MODE)
        if levels < LEVELS:
            low = _to_means(_to_means(low, LEVELS - levels).T, LEVELS - levels).T
        target[:] = low
    return planes


def _fade_round(rows: Floats, length: int) -> Floats:
    count = length - len(rows)
    rising = np.sin((np.arange(count)[:, None] + 0.5) / count * np.pi / 2) ** 2
    return np.vstack([rows, rows[-1] + rising * (rows[0] - rows[-1])])


def _to_means(low: Floats, reduction: int) -> Floats:
    """Along the first axis, the block means of the picture that a low band stands for."""
    taps = _mean_taps(reduction)
    reach = len(taps) // 2
    wrapped = np.pad(low, ((reach, reach), (0, 0)), "wrap")
    windows = np.lib.stride_tricks.sliding_window_view(wrapped, len(taps), axis=0)
    means: Floats = np.einsum("yxt,t->yx", windows, taps[::-1])
    return means


@cache
def _mean_taps(reduction: int) -> Floats:
    """The block means of one low coefficient's part in the picture."""
    samples: Floats = np.zeros(pywt.Wavelet(_WAVELET).rec_len + 1)
    samples[len(samples) // 2] = 1
    for _ in range(reduction):
        samples = pywt.idwt(samples, None, _WAVELET, _MODE)
    taps: Floats = samples.reshape(-1, 1 << reduction).mean(axis=1)
    return taps
