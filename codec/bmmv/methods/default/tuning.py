"""Chooses the colour axes and the weights. The file carries them, so they can change freely."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bmmv.methods.default.masking import Masking, weight_map
from bmmv.methods.default.parameters import MATRIX_UNIT, Parameters
from bmmv.methods.interface import Pixels
from bmmv.options import EncodeOptions


@dataclass(frozen=True)
class Tuning:
    gains: tuple[tuple[int, ...], ...]
    """For luma and the two chromas, as in Parameters."""
    filter_plane: int
    to_rgb: tuple[tuple[int, ...], ...] | None = None
    """None fits the axes to each image."""
    masking: Masking | None = None


TUNINGS = {
    "psnr": Tuning(((0,) * 8,) * 3, filter_plane=3),
    "visual": Tuning(gains=((-2, -1, 4, 5, 5, 3, -1, 0), (-6, -3, -1, 0, 0, 0, -1, -1), (-6, -3, -2, -1, 3, 1, -1, -1)), filter_plane=5, to_rgb=((74, 107, -15), (74, -41, -7), (74, -39, 120)), masking=Masking(calm=30, fine_share=0.0, wide_share=0.25, pooling=0.25, strength=0.65, darkness=0.8, centring=0.5, offset=0.0, block_shift=5)),
}
# An outline that wavers shows more than a colour that does.
_ALPHA_GAINS = (5, 5, 5, 5, 5, 5, 0, 0)
_AXIS_SAMPLES = 20_000


def choose_parameters(
    pixels: Pixels, options: EncodeOptions, threads: int
) -> tuple[Parameters, NDArray[np.int8]]:
    """The parameters but for the means, and the weight of each block."""
    channels = pixels.shape[2]
    means, no_map = [0.0] * channels, np.zeros(1, np.int8)
    if options.lossless:
        return Parameters(means, lossless=True, roi=options.roi), no_map
    tuning, colours = TUNINGS[options.tune], 1 if channels < 3 else 3
    parameters = Parameters(
        means,
        roi=options.roi,
        block_shift=tuning.masking.block_shift if tuning.masking else 0,
        filter_plane=tuning.filter_plane,
        gains=tuning.gains[:colours] + (_ALPHA_GAINS,) * (channels - colours),
        to_rgb=() if colours == 1 else tuning.to_rgb or _fitted_axes(pixels),
    )
    return parameters, weight_map(pixels, tuning.masking, threads) if tuning.masking else no_map


def _fitted_axes(pixels: Pixels) -> list[list[int]]:
    """The principal axes of the steps between nearby pixels, strongest first."""
    height, width, _ = pixels.shape
    spacing = int((height * width / _AXIS_SAMPLES) ** 0.5) | 1
    reach = 2
    here = pixels[:-reach:spacing, :-reach:spacing, :3].astype(np.int64)
    steps = (here - pixels[reach::spacing, reach::spacing, :3]).reshape(-1, 3)
    # The added grey and orange-blue steps settle the axes of a picture that has none of its own.
    scatter = steps.T @ steps + np.array([[5, 3, 1], [3, 3, 3], [1, 3, 5]])
    axes = np.linalg.eigh(scatter.astype(float)).eigenvectors[:, ::-1]
    axes *= np.where(axes[0] < 0, -1, 1)
    rows: list[list[int]] = np.clip(np.rint(axes * MATRIX_UNIT), -127, 127).astype(int).tolist()
    return rows
