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
_WIDEST_SPACING, _LEAST_GLANCED = 5, 100
# A picture is tried if this share of its blocks is flat, and this share of its activity is drawn.
# Dense lettering has no flat block, and so must have nearly all.
_LEAST_FLAT_SHARE, _LEAST_GRAPHIC_SHARE, _ALL_LETTERING = 0.02, 0.15, 0.8
_FLAT_ODDS, _SURE, _ROUNDS = -24, 64, 4
_TEXTURE_ACTIVITY, _TEXTURE_GROUND, _TEXTURED_BLOCKS = 16, 96, 7
_LETTERING_HARD, _DEEPEST_NOTCH = 64, 16
_EIGHTH_OCTAVES = np.array([(value**8).bit_length() - 1 for value in range(1, 4098)], np.int32)
"""The logarithm of one more than the index."""


class Traits(NamedTuple):
    """For each block, as in sharp_encoder/block_traits.h."""

    repeats: NDArray[np.uint16]
    ground: NDArray[np.uint16]
    hard: NDArray[np.uint16]
    shades: NDArray[np.uint16]
    contrast: NDArray[np.uint16]
    activity: NDArray[np.uint16]

    def photo_odds(self) -> NDArray[np.int32]:
        """The logit that each block is of a photo, in 16ths. Whole numbers, for equal bytes."""
        hard, shades, contrast, activity = (_EIGHTH_OCTAVES[trait] for trait in self[2:])
        repeats, ground = self.repeats.astype(np.int32), self.ground.astype(np.int32)
        # A logistic regression on blocks of photos and of screens.
        odds = (
            16100 + (46 * contrast - 7265) * repeats // 32 + (2590 - 65 * contrast) * ground // 32
        )
        odds += 1530 * shades - 394 * hard - 246 * contrast - 758 * activity
        return np.where(self.contrast > 0, odds >> 8, _FLAT_ODDS).clip(-_SURE, _SURE)


def find_photos(pixels: Pixels) -> Mask | None:
    """The blocks that the levels draw, or None if the layer is not worth a trial."""
    blocks = pixels.shape[0] * pixels.shape[1] >> 2 * _BLOCK_SHIFT
    spacing = min(max(math.isqrt(blocks // _LEAST_GLANCED), 1), _WIDEST_SPACING)
    traits = survey(pixels, spacing)
    if not _looks_drawn(traits):
        return None
    if spacing > 1:
        traits = survey(pixels, 1)
    # A photo has the odd block that looks drawn, and lettering the odd one that does not.
    odds = belief = traits.photo_odds()
    for _ in range(_ROUNDS):
        belief = (odds + _around(belief) // 4).clip(-_SURE, _SURE)
    photos = _around(_around(belief > 0) == 9) > 0
    # The outline of a photo on a plain ground looks drawn, and is no reason for the layer.
    drawn_activity = traits.activity[_around(_around(photos)) == 0].sum()
    if drawn_activity <= _LEAST_GRAPHIC_SHARE / 2 * traits.activity.sum():
        return None
    # Gradients, and lettering that was once a JPEG, pass for photos but do better in the layer.
    textured = (traits.activity >= _TEXTURE_ACTIVITY) & (traits.ground < _TEXTURE_GROUND)
    photos = _joined_to(_around(textured & photos) >= _TEXTURED_BLOCKS, photos)
    return _squared_off(photos, traits.hard >= _LETTERING_HARD)


def survey(pixels: Pixels, spacing: int) -> Traits:
    shape = Shape(*pixels.shape)
    rows, columns = (-(-reduced_side(side, _BLOCK_SHIFT) // spacing) for side in shape[:2])
    traits = np.empty((rows, columns, len(Traits._fields)), np.uint16)
    raw = ctypes.byref(Header(shape, "bmmv", b"").raw())
    native.core().bmmv_sharp_survey(raw, pixels.ctypes.data, spacing, traits.ctypes.data)
    return Traits(*np.moveaxis(traits, 2, 0))


def _looks_drawn(traits: Traits) -> bool:
    exact = (traits.repeats >= 200) | (traits.shades <= 8) & (traits.contrast >= 64)
    drawn_activity = traits.activity[(traits.photo_odds() < 0) & (traits.contrast >= 24)].sum()
    least_share = _LEAST_GRAPHIC_SHARE if exact.mean() >= _LEAST_FLAT_SHARE else _ALL_LETTERING
    return bool(drawn_activity > least_share * traits.activity.sum())


def _joined_to(seeds: Mask, within: Mask) -> Mask:
    for _ in range(sum(within.shape)):
        grown = (_around(seeds) > 0) & within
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


def _around(values: Mask | NDArray[np.int32]) -> NDArray[np.int32]:
    """The sum over the 3x3 blocks around each."""
    padded = np.pad(values, 1, "edge").astype(np.int32)
    rows = padded[:-2] + padded[1:-1] + padded[2:]
    return np.asarray(rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:])
