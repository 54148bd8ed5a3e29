"""The weight map: busy blocks hide errors, so their coefficients can come later."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bmmv import native
from bmmv.methods.interface import Pixels
from bmmv.sizes import reduced_side


@dataclass(frozen=True)
class Masking:
    block_shift: int = 5


def measure_cells(pixels: Pixels) -> NDArray[np.float32]:
    height, width, channels = pixels.shape
    cells = np.empty((reduced_side(height, 3), reduced_side(width, 3), 3), np.float32)
    native.core().bmmv_measure_cells(pixels.ctypes.data, width, height, channels, cells.ctypes.data)
    return cells


def weight_map(pixels: Pixels, masking: Masking, threads: int) -> NDArray[np.int8]:
    cells = measure_cells(pixels)
    side = 1 << masking.block_shift - 3
    weights = -np.log2(np.sqrt(cells[:, :, 1]) + 6) + 4
    weights = np.pad(weights, [(0, -n % side) for n in weights.shape], "edge")
    blocks = weights.reshape(len(weights) // side, side, -1, side).mean(axis=(1, 3))
    return np.clip(np.rint(blocks), -4, 4).astype(np.int8)
