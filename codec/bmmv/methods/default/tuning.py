"""Chooses the colour axes and the weights. The file carries them, so they can change freely."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from bmmv.methods.default.masking import Masking, measure_cells, weight_map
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


# From `python bench/train weights FOLDER`, with the coarsest levels evened out for tiny previews.
# The core knows these gains and axes, so that a header names them with one flag.
_PHOTO = Tuning(
    gains=(
        (-2, -1, 4, 5, 5, 5, -1, -1),
        (-5, -2, -1, 0, 1, 3, -1, -1),
        (-5, -3, -2, -1, 3, 3, -1, -1),
    ),
    # Near the default quality the filter adds nothing to a photo's score, and a third to its time.
    filter_plane=5,
    to_rgb=((74, 107, -15), (74, -41, -7), (74, -39, 120)),
    masking=Masking(
        calm=30, wide_share=0.25, pooling=0.6, strength=0.65, darkness=0.8, centring=0.5
    ),
)
# Beside a flat area, ringing and colour that bleeds show at any quality, and an edge hides little.
_GRAPHIC = replace(
    _PHOTO,
    gains=(
        (-1, 1, 4, 5, 5, 5, 0, 0),
        (-4, -2, 0, 1, 2, 4, -1, -1),
        (-4, -2, -1, 0, 3, 4, -1, -1),
    ),
    filter_plane=2,
    masking=Masking(
        calm=30, wide_share=0.25, pooling=0.6, strength=0.35, darkness=0.4, centring=0.5
    ),
)
TUNINGS = {
    "visual": _PHOTO,
    "graphic": _GRAPHIC,
    # The filter stays on, since its fading could make a longer prefix a little worse.
    "psnr": Tuning(gains=((2, 2, 2, 2, 2, 2, 0, 0),) * 3, filter_plane=0),
}
# A picture is a graphic when this share of its cells is flat.
_FLAT_SHARE, _FLAT_VARIANCE = 0.25, 0.01
# An outline that wavers shows more than a colour that does.
_ALPHA_GAINS = (7, 7, 7, 7, 7, 7, 0, 0)
_AXIS_SAMPLES = 20_000


def choose_parameters(
    pixels: Pixels, options: EncodeOptions, threads: int
) -> tuple[Parameters, NDArray[np.int8]]:
    """The parameters but for the means, and the weight of each block."""
    channels = pixels.shape[2]
    means, weights = [0.0] * channels, np.zeros(1, np.int8)
    if options.lossless:
        return Parameters(means, lossless=True, roi=options.roi), weights
    tuning, colours = TUNINGS[options.tune], 1 if channels < 3 else 3
    if tuning.masking:
        cells = measure_cells(pixels, threads)
        if np.mean(cells[:, :, 1] < _FLAT_VARIANCE) > _FLAT_SHARE:
            tuning = TUNINGS["graphic"]
    if tuning.masking:
        weights = weight_map(cells, tuning.masking)
    parameters = Parameters(
        means,
        roi=options.roi,
        block_shift=tuning.masking.block_shift if tuning.masking else 0,
        filter_plane=tuning.filter_plane,
        gains=tuning.gains[:colours] + (_ALPHA_GAINS,) * (channels - colours),
        to_rgb=() if colours == 1 else tuning.to_rgb or _fitted_axes(pixels),
    )
    return parameters, weights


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
