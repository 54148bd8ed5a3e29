"""Decides, block by block, what is a photo for the levels and what is for the sharp layer."""

import ctypes
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bmmv import native
from bmmv.header import Header
from bmmv.methods.interface import Pixels, Shape
from bmmv.sizes import reduced_side

Mask = NDArray[np.bool_]

_BLOCK_SHIFT = 4
# The first look takes a grid of blocks, which is all that most photos pay for.
_WIDEST_SPACING, _LEAST_SAMPLED_BLOCKS = 5, 100
# A picture is tried if this fraction of its blocks is flat, and this of its activity is graphic.
# Dense lettering has no flat block, and so nearly all of it must be graphic.
_LEAST_FLAT_SHARE, _LEAST_GRAPHIC_SHARE, _ALL_LETTERING = 0.02, 0.15, 0.8
# Logits, in 16ths: that of a block of one shade, and the largest.
_FLAT_LOGIT, _MAX_LOGIT = -24, 64
_SMOOTHING_ROUNDS = 4
# A block is textured above this activity and below this ground. A photo has this many in a 3x3.
_TEXTURE_ACTIVITY, _TEXTURE_GROUND, _TEXTURED_BLOCKS = 16, 96, 7
_LETTERING_HARD, _DEEPEST_NOTCH = 64, 16
_EIGHTH_OCTAVES = np.array([(value**8).bit_length() - 1 for value in range(1, 4098)], np.int32)
"""The logarithm of one more than the index."""


class Weights(NamedTuple):
    """Of a logistic regression, in 4096ths of a logit. Whole numbers give equal bytes anywhere."""

    constant: int
    repeats: int
    repeats_by_contrast: int
    ground: int
    ground_by_contrast: int
    shades: int
    hard: int
    contrast: int
    activity: int


WEIGHTS = Weights(16100, -7265, 46, 2590, -65, 1530, -394, -246, -758)
"""`python bench/train classifier` fits them."""


class Traits(NamedTuple):
    """For each block, as in sharp_encoder/block_traits.h."""

    repeats: NDArray[np.uint16]
    ground: NDArray[np.uint16]
    hard: NDArray[np.uint16]
    shades: NDArray[np.uint16]
    contrast: NDArray[np.uint16]
    activity: NDArray[np.uint16]

    def weighted_sum(self, w: Weights) -> NDArray[np.int32]:
        hard, shades, contrast, activity = (_EIGHTH_OCTAVES[trait] for trait in self[2:])
        total = w.constant + w.shades * shades + w.hard * hard
        total += w.contrast * contrast + w.activity * activity
        total += (w.repeats + w.repeats_by_contrast * contrast) * self.repeats // 32
        total += (w.ground + w.ground_by_contrast * contrast) * self.ground // 32
        return np.asarray(total)

    def photo_logits(self) -> NDArray[np.int32]:
        """How likely each block is to be part of a photo, in 16ths. Above 0, it more likely is."""
        logits = np.where(self.contrast > 0, self.weighted_sum(WEIGHTS) >> 8, _FLAT_LOGIT)
        return logits.clip(-_MAX_LOGIT, _MAX_LOGIT)


def find_photos(pixels: Pixels) -> Mask | None:
    """The blocks that the levels draw, or None if the layer is not worth a trial."""
    blocks = pixels.shape[0] * pixels.shape[1] >> 2 * _BLOCK_SHIFT
    spacing = min(max(math.isqrt(blocks // _LEAST_SAMPLED_BLOCKS), 1), _WIDEST_SPACING)
    traits = measure_blocks(pixels, spacing)
    if not _has_graphics(traits):
        return None
    if spacing > 1:
        traits = measure_blocks(pixels, 1)
    # A photo has the odd block that looks graphic, and lettering the odd one that does not.
    logits = smoothed = traits.photo_logits()
    for _ in range(_SMOOTHING_ROUNDS):
        smoothed = (logits + _sum_3x3(smoothed) // 4).clip(-_MAX_LOGIT, _MAX_LOGIT)
    photos = _sum_3x3(_sum_3x3(smoothed > 0) == 9) > 0
    # The outline of a photo on a plain ground looks graphic, and is no reason for the layer.
    graphic_activity = traits.activity[_sum_3x3(_sum_3x3(photos)) == 0].sum()
    if graphic_activity <= _LEAST_GRAPHIC_SHARE / 2 * traits.activity.sum():
        return None
    # Gradients, and lettering that was once a JPEG, pass for photos but do better in the layer.
    textured = (traits.activity >= _TEXTURE_ACTIVITY) & (traits.ground < _TEXTURE_GROUND)
    photos = _joined_to(_sum_3x3(textured & photos) >= _TEXTURED_BLOCKS, photos)
    return _squared_off(photos, traits.hard >= _LETTERING_HARD)


def measure_blocks(pixels: Pixels, spacing: int) -> Traits:
    """Of every `spacing`-th block, across and down."""
    shape = Shape(*pixels.shape)
    rows, columns = (-(-reduced_side(side, _BLOCK_SHIFT) // spacing) for side in shape[:2])
    traits = np.empty((rows, columns, len(Traits._fields)), np.uint16)
    raw = ctypes.byref(Header(shape, "bmmv", b"").raw())
    native.core().bmmv_measure_blocks(raw, pixels.ctypes.data, spacing, traits.ctypes.data)
    return Traits(*np.moveaxis(traits, 2, 0))


def _has_graphics(traits: Traits) -> bool:
    flat = (traits.repeats >= 200) | (traits.shades <= 8) & (traits.contrast >= 64)
    graphic_activity = traits.activity[(traits.photo_logits() < 0) & (traits.contrast >= 24)].sum()
    least_share = _LEAST_GRAPHIC_SHARE if flat.mean() >= _LEAST_FLAT_SHARE else _ALL_LETTERING
    return bool(graphic_activity > least_share * traits.activity.sum())


def _joined_to(seeds: Mask, within: Mask) -> Mask:
    """The blocks of `within` that are connected to a seed."""
    for _ in range(sum(within.shape)):
        grown = (_sum_3x3(seeds) > 0) & within
        if np.array_equal(grown, seeds):
            break
        seeds = grown
    return seeds


def _squared_off(photos: Mask, lettering: Mask) -> Mask:
    """Photos on a screen are rectangles, so their notches are dark or smooth parts of them."""
    for _ in range(_DEEPEST_NOTCH):
        padded = np.pad(photos, 1)
        beside, over = padded[1:-1, :-2] | padded[1:-1, 2:], padded[:-2, 1:-1] | padded[2:, 1:-1]
        notches = beside & over & ~photos & ~lettering
        if not notches.any():
            break
        photos = photos | notches
    return np.ascontiguousarray(photos)


def _sum_3x3(values: Mask | NDArray[np.int32]) -> NDArray[np.int32]:
    """The sum over the 3x3 blocks around each."""
    padded = np.pad(values, 1, "edge").astype(np.int32)
    rows = padded[:-2] + padded[1:-1] + padded[2:]
    return np.asarray(rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:])
