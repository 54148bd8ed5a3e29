"""The default method's part of the header. The core reads it, in parameters.c."""

import ctypes
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bmmv import native
from bmmv.header import number
from bmmv.sizes import Region

_LOSSLESS_FLAG, _ROI_FLAG, _STANDARD_FLAG = 1, 2, 16
_MATRIX_BYTES, _GAIN_BYTES = 9, 4
_BLOCK_CODES = {0: 0, 4: 1, 5: 2, 6: 3}
MATRIX_UNIT = 128


@dataclass(frozen=True)
class Parameters:
    means: Sequence[float]
    lossless: bool = False
    roi: Region | None = None
    block_shift: int = 0
    """Weight blocks have sides of 2 to this power; 0 without a weight map."""
    filter_plane: int = 0
    """The decoder's filter fades out as the file gets through this plane."""
    gains: Sequence[Sequence[int]] = ()
    """For each channel, in quarter octaves from -8 to 7: levels 1 to 5, all coarser levels, and
    what the diagonal band gets beyond that at level 1 and at the others."""
    to_rgb: Sequence[Sequence[int]] = ()
    """Rows for red, green and blue, in units of 1 / MATRIX_UNIT. Empty for grey."""

    def pack(self) -> bytes:
        flags = self.lossless * _LOSSLESS_FLAG | (self.roi is not None) * _ROI_FLAG
        flags |= _BLOCK_CODES[self.block_shift] << 2 | self.filter_plane << 5
        nibbles = np.array(self.gains, np.int8).reshape(-1, 2).view(np.uint8) + 8
        weights = np.array(self.to_rgb, np.int8).tobytes()
        weights += (nibbles[:, 0] | nibbles[:, 1] << 4).tobytes()
        standard = _standard_weights(bool(self.to_rgb))
        flags |= weights.startswith(standard) * _STANDARD_FLAG
        means = np.rint(np.multiply(self.means, 32)).astype("<i2").tobytes()
        roi = b"".join(map(number, self.roi or ()))
        return bytes([flags]) + means + weights.removeprefix(standard) + roi

    def from_rgb(self) -> NDArray[np.float32]:
        """By cofactors of whole numbers, so that every machine encodes to the same bytes."""
        if not self.to_rgb:
            return np.eye(3, dtype=np.float32)
        red, green, blue = np.array(self.to_rgb, np.int64)
        cofactors = np.array([np.cross(green, blue), np.cross(blue, red), np.cross(red, green)])
        inverse = cofactors.T * MATRIX_UNIT / (red @ cofactors[0])
        return np.ascontiguousarray(inverse, np.float32)


def _standard_weights(colour: bool) -> bytes:
    both = ctypes.string_at(native.core().bmmv_standard_weights(), _MATRIX_BYTES + 3 * _GAIN_BYTES)
    return both if colour else both[_MATRIX_BYTES : _MATRIX_BYTES + _GAIN_BYTES]


def is_lossless(packed: bytes) -> bool:
    return bool(packed and packed[0] & _LOSSLESS_FLAG)
