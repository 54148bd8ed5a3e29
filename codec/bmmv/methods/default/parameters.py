"""The default method's part of the header. The core reads it, in parameters.c."""

import ctypes
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bmmv import native
from bmmv.header import number
from bmmv.sizes import Region
from bmmv.versions import Feature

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
    features: Feature = Feature.NONE

    def pack(self) -> bytes:
        flags = self.lossless * _LOSSLESS_FLAG | (self.roi is not None) * _ROI_FLAG
        flags |= _BLOCK_CODES[self.block_shift] << 2 | self.filter_plane << 5
        nibbles = np.array(self.gains, np.int8).reshape(-1, 2).view(np.uint8) + 8
        matrix = np.array(self.to_rgb, np.int8).tobytes()
        weights = matrix + (nibbles[:, 0] | nibbles[:, 1] << 4).tobytes()
        kept = len(matrix) if Feature.THRIFT in self.features else 0
        standard = _standard_weights(bool(matrix), Feature.THRIFT in self.features)
        if weights.startswith(standard, kept):
            flags |= _STANDARD_FLAG
            weights = weights[:kept] + weights[kept + len(standard) :]
        means = np.rint(np.multiply(self.means, 32)).astype("<i2").tobytes()
        roi = b"".join(map(number, self.roi or ()))
        return bytes([flags]) + means + weights + roi

    def from_rgb(self) -> NDArray[np.float32]:
        """By cofactors of whole numbers, so that every machine encodes to the same bytes."""
        if not self.to_rgb:
            return np.eye(3, dtype=np.float32)
        red, green, blue = np.array(self.to_rgb, np.int64)
        cofactors = np.array([np.cross(green, blue), np.cross(blue, red), np.cross(red, green)])
        inverse = cofactors.T * MATRIX_UNIT / (red @ cofactors[0])
        return np.ascontiguousarray(inverse, np.float32)


def _standard_weights(colour: bool, thrifty: bool) -> bytes:
    """The bytes that the standard flag stands for. A thrifty file always spells its matrix out."""
    gains_at = _MATRIX_BYTES + thrifty * 3 * _GAIN_BYTES
    end = gains_at + (3 if colour else 1) * _GAIN_BYTES
    table = ctypes.string_at(native.core().bmmv_standard_weights(), end)
    return table if colour and not thrifty else table[gains_at:]


def is_lossless(packed: bytes) -> bool:
    return bool(packed and packed[0] & _LOSSLESS_FLAG)
