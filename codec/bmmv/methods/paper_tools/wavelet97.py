"""The 9/7 wavelet with mirrored borders, at any size, with as many coefficients as samples.

Where a side is odd, bands are smaller than their places in the pyramid, and zeros fill the rest.
"""

import numpy as np
import pywt

from bmmv.methods.paper_tools.arrays import Floats
from bmmv.sizes import reduced_side

_MARGIN = 4  # half the longer filter; even, so that low samples stay on even positions
_MAX_LEVELS = 6


def levels_for(height: int, width: int) -> int:
    """As many as leave the lowest band at least two samples a side."""
    return min(max(min(height, width).bit_length() - 2, 0), _MAX_LEVELS)


def pyramid_shape(shape: tuple[int, ...], levels: int) -> tuple[int, ...]:
    return shape[0], *(reduced_side(side, levels) << levels for side in shape[1:])


def forward(planes: Floats, levels: int) -> Floats:
    pyramid = np.zeros(pyramid_shape(planes.shape, levels))
    for low, target in zip(planes, pyramid, strict=True):
        for level in range(1, levels + 1):
            top, left = (side >> level for side in target.shape)
            (low, vertical), (horizontal, diagonal) = (_split(half.T) for half in _split(low))
            _place(target[:, left:], horizontal.T)
            _place(target[top:], vertical.T)
            _place(target[top:, left:], diagonal.T)
            low = low.T
        _place(target, low)
    return pyramid


def inverse(pyramid: Floats, height: int, width: int, levels: int) -> Floats:
    planes = np.empty((len(pyramid), height, width))
    for source, target in zip(pyramid, planes, strict=True):
        low = source[: reduced_side(height, levels), : reduced_side(width, levels)]
        for level in range(levels, 0, -1):
            top, left = (side >> level for side in source.shape)
            rows, columns = low.shape
            below = slice(top, top + reduced_side(height, level - 1) - rows)
            right = slice(left, left + reduced_side(width, level - 1) - columns)
            low = _merge(
                _merge(low.T, source[below, :columns].T).T,
                _merge(source[:rows, right].T, source[below, right].T).T,
            )
        target[:] = low
    return planes


def _place(corner: Floats, band: Floats) -> None:
    corner[: band.shape[0], : band.shape[1]] = band


def _mirrored(rows: Floats) -> Floats:
    return np.pad(rows, ((0, 0), (_MARGIN, _MARGIN + rows.shape[1] % 2)), "reflect")


def _split(rows: Floats) -> tuple[Floats, Floats]:
    length, skip = rows.shape[1], _MARGIN // 2
    low, high = pywt.dwt(_mirrored(rows), "bior4.4", "periodization")
    return low[:, skip : skip + (length + 1) // 2], high[:, skip : skip + length // 2]


def _merge(low: Floats, high: Floats) -> Floats:
    # Interleaved, the coefficients have the same mirror symmetry as the samples.
    length = low.shape[1] + high.shape[1]
    both = np.empty((len(low), length))
    both[:, ::2], both[:, 1::2] = low, high
    both = _mirrored(both)
    rows: Floats = pywt.idwt(both[:, ::2], both[:, 1::2], "bior4.4", "periodization")
    return rows[:, _MARGIN : _MARGIN + length]
