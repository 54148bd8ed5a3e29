"""From finished pixels to a file, within the recipe's `max_bytes`."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from bmmv.errors import BudgetError
from bmmv.methods.interface import Pixels
from bmmv_server.drawing.encoders import FORMATS, rendition
from bmmv_server.drawing.encoders.format import Writing
from bmmv_server.drawing.encoders.max_bytes import best_within
from bmmv_server.drawing.encoders.notices import Notices
from bmmv_server.drawing.facts import Drawn, Facts
from bmmv_server.drawing.recipe import Recipe

Writer = Callable[[int, Writing], bytes]
"""The file, at a long side."""

_NOTICES_SHARE = 0.25
"""Of `max_bytes`, the most that the text of the notices may take."""


def warm_up() -> None:
    """Loads what the first job would otherwise wait for."""
    for name in ("jpeg", "webp", "avif", "bmmv"):
        FORMATS[name].write(np.zeros((16, 16, 3), np.uint8), Writing(75))


def encode_still(recipe: Recipe, facts: Facts, painted: Callable[[int], Pixels]) -> Drawn:
    """`painted` gives the finished picture at a long side."""
    if recipe.format != "bmmv":
        return encode_frames(
            recipe,
            facts,
            lambda side, writing: FORMATS[recipe.format].write(painted(side), writing),
        )
    data = rendition.write(
        painted(max(recipe.result_size)), _writing(recipe, facts), recipe.max_bytes
    )
    return Drawn(data, recipe.format, *recipe.result_size)


def encode_frames(recipe: Recipe, facts: Facts, writer: Writer) -> Drawn:
    writing = _writing(recipe, facts)
    if recipe.max_bytes is None:
        return Drawn(writer(max(recipe.result_size), writing), recipe.format, *recipe.result_size)
    length = len(writing.notices.exif() + writing.notices.xmp())
    if 0 < length <= recipe.max_bytes * _NOTICES_SHARE:
        with suppress(BudgetError):
            return _within(recipe.max_bytes, recipe, writer, writing)
    return _within(recipe.max_bytes, recipe, writer, writing._replace(notices=Notices()))


def _writing(recipe: Recipe, facts: Facts) -> Writing:
    quality = recipe.quality or FORMATS[recipe.format].quality
    notices = Notices(facts.copyright, facts.author)
    return Writing(quality, recipe.lossless, recipe.colour_space, notices, not recipe.tiled)


def _within(budget: int, recipe: Recipe, writer: Writer, writing: Writing) -> Drawn:
    entry, long_side, best = FORMATS[recipe.format], max(recipe.result_size), writing.quality
    worst = 1 if entry.lossy and not recipe.lossless else best
    sides: dict[bytes, int] = {}

    def written(side: int, quality: int) -> bytes:
        sides[data := writer(side, writing._replace(quality=quality))] = side
        return data

    data = best_within(
        budget,
        written,
        sides=range(1 if recipe.shrink else long_side, long_side + 1),
        qualities=range(worst, best + 1),
        knee=max(min(entry.knee, best), worst),
        pixels=recipe.width * recipe.height,
    )
    return Drawn(data, recipe.format, *recipe.within(sides[data]).result_size)
