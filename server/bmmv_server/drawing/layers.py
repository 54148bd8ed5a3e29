"""Pixels from the stored file."""

import math
from pathlib import Path

import numpy as np

import bmmv
from bmmv.methods.interface import Pixels
from bmmv.resampling import resample
from bmmv.sizes import Region, size_name
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.originals import box_in
from bmmv_server.drawing.plan import stored_length
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.drawing.tiles import TILES

_FILTER_REACH = 3
"""In pixels of the result."""


class Layers:
    """Each size of the recipe's region is decoded once, and only if it is needed."""

    def __init__(self, path: Path, recipe: Recipe, facts: Facts) -> None:
        self._path, self._recipe, self._facts = path, recipe, facts
        is_scaled_tile = recipe.tiled and recipe.reduction is None
        self._area = _with_margin(recipe, facts) if is_scaled_tile else recipe.region
        self._decoded: dict[int, Pixels] = {}

    def scaled(self, region: Region, width: int, height: int, reduction: int) -> Pixels:
        if reduction not in self._decoded:
            self._decoded[reduction] = np.atleast_3d(self._decode(reduction))
        pixels, recipe = self._decoded[reduction], self._recipe
        if recipe.reduction is not None and (width, height) == (recipe.width, recipe.height):
            return pixels
        return resample(pixels, width, height, box_in(self._area, region, reduction), reduction)

    def _decode(self, reduction: int) -> Pixels:
        size, space = size_name(reduction), self._recipe.colour_space
        if self._recipe.tiled:
            return TILES.decode(self._path, self._facts, reduction, self._area, space)
        with self._path.open("rb") as file:
            data = file.read(stored_length(self._recipe, self._facts))
        # The image was within the limit when it came in, and stays readable if that is lowered.
        limit = self._facts.width * self._facts.height
        return bmmv.decode(data, size, self._area, max_pixels=limit, colour_space=space)


def _with_margin(recipe: Recipe, facts: Facts) -> Region:
    """The filter must see into a tile's neighbours, or a seam shows between them."""
    x, y, width, height = recipe.region
    margin = math.ceil(_FILTER_REACH * max(width / recipe.width, height / recipe.height, 1))
    left, top = max(x - margin, 0), max(y - margin, 0)
    grown = Region(left, top, x + width + margin - left, y + height + margin - top)
    return grown.clipped(facts.width, facts.height)
