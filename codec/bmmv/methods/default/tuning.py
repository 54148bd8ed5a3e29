"""Chooses the colour axes and the weights. The file carries them, so they can change freely."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from bmmv.methods.default.axes import Matrix, principal_axes, tilted_axes
from bmmv.methods.default.masking import FLAT_VARIANCE, Floats, Masking, weight_map
from bmmv.methods.default.parameters import Parameters
from bmmv.methods.interface import Pixels
from bmmv.options import EncodeOptions
from bmmv.versions import ENCODER_VERSION, Feature


@dataclass(frozen=True)
class Tuning:
    gains: tuple[tuple[int, ...], ...]
    """For luma and the two chromas, as in Parameters."""
    filter_plane: int
    to_rgb: Matrix | None = None
    """None takes each image's principal axes."""
    tilt: float | None = None
    """How far luma takes on the colour that goes with it. None leaves `to_rgb` as it is."""
    masking: Masking | None = None


# From `python bench/train weights`. A thrifty file names these gains with one flag.
_PHOTO = Tuning(
    gains=(
        (0, 2, 4, 5, 5, 5, -1, 0),
        (-3, -1, -1, 0, 0, 2, -1, -1),
        (-4, -3, -3, -2, 0, 1, -1, -1),
    ),
    # Near the default quality the filter no longer helps a photo, and adds a third to its time.
    filter_plane=5,
    to_rgb=((74, 105, -19), (74, -43, -15), (74, -41, 112)),
    tilt=0.85,
    masking=Masking(
        calm=32, wide_share=0.05, pooling=0.5, strength=0.5, darkness=0.3, centring=0.5, bend=0.03
    ),
)
# Beside a flat area, ringing shows at any quality, and an edge hides little.
_GRAPHIC = replace(
    _PHOTO,
    gains=((1, 3, 5, 6, 6, 6, -1, -1), *_PHOTO.gains[1:]),
    filter_plane=2,
    masking=Masking(
        calm=90, wide_share=0.05, pooling=0.5, strength=0.2, darkness=0.4, centring=0.5
    ),
)
# The filter stays on, since its fading could make a longer prefix a little worse.
_PSNR = Tuning(gains=((2, 2, 2, 2, 2, 2, 0, 0),) * 3, filter_plane=0)
TUNINGS = {"visual": _PHOTO, "graphic": _GRAPHIC, "psnr": _PSNR}

# Encoder 1's, which stores need for ever. They were fitted to SSIMULACRA 2 alone.
_FIRST_PHOTO = Tuning(
    gains=(
        (-2, -1, 4, 5, 5, 5, -1, -1),
        (-5, -2, -1, 0, 1, 3, -1, -1),
        (-5, -3, -2, -1, 3, 3, -1, -1),
    ),
    filter_plane=5,
    to_rgb=((74, 107, -15), (74, -41, -7), (74, -39, 120)),
    masking=Masking(
        calm=30, wide_share=0.25, pooling=0.6, strength=0.65, darkness=0.8, centring=0.5
    ),
)
_FIRST_GRAPHIC = replace(
    _FIRST_PHOTO,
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
_FIRST_TUNINGS = {"visual": _FIRST_PHOTO, "graphic": _FIRST_GRAPHIC, "psnr": _PSNR}

# A picture is a graphic when this share of its cells is flat.
_FLAT_SHARE = 0.25
# Alpha is coded more finely than colour, because errors in an outline are easier to see.
_ALPHA_GAINS = (7, 7, 7, 7, 7, 7, 0, 0)


def choose_parameters(
    pixels: Pixels,
    cells: Floats,
    options: EncodeOptions,
    encoder: int = ENCODER_VERSION,
    thrift: bool = False,
) -> tuple[Parameters, NDArray[np.int8]]:
    """The parameters but for the means, and the weight of each block."""
    channels = pixels.shape[2]
    means, weights = [0.0] * channels, np.zeros(1, np.int8)
    if options.lossless:
        return Parameters(means, lossless=True, roi=options.roi), weights
    tunings = _FIRST_TUNINGS if encoder == 1 else TUNINGS
    tuning = tunings[visual_kind(cells) if options.tune == "visual" else options.tune]
    colours = 1 if channels < 3 else 3
    if tuning.masking:
        weights = weight_map(cells, tuning.masking)
    parameters = Parameters(
        means,
        roi=options.roi,
        block_shift=tuning.masking.block_shift if tuning.masking else 0,
        filter_plane=tuning.filter_plane,
        gains=tuning.gains[:colours] + (_ALPHA_GAINS,) * (channels - colours),
        to_rgb=() if colours == 1 else _axes(pixels, tuning),
        features=Feature.THRIFT if thrift and options.tune == "visual" else Feature.NONE,
    )
    return parameters, weights


def visual_kind(cells: Floats) -> str:
    """The key of the tuning that `tune="visual"` takes for a picture."""
    return "graphic" if np.mean(cells[:, :, 1] < FLAT_VARIANCE) > _FLAT_SHARE else "visual"


def _axes(pixels: Pixels, tuning: Tuning) -> Matrix:
    if tuning.to_rgb is None:
        return principal_axes(pixels)
    return tuning.to_rgb if tuning.tilt is None else tilted_axes(pixels, tuning.to_rgb, tuning.tilt)
