"""From finished pixels to a file, at the recipe's quality or score, and within its limits."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from bmmv.errors import BudgetError
from bmmv.methods.interface import Pixels
from bmmv_server.drawing.animations.reading import Timed
from bmmv_server.drawing.animations.writing import write_animation
from bmmv_server.drawing.capping import averaged, has_palette, lightened
from bmmv_server.drawing.encoders import FORMATS, rendition
from bmmv_server.drawing.encoders.choice import smallest
from bmmv_server.drawing.encoders.format import Writing, Written
from bmmv_server.drawing.encoders.max_bytes import best_within
from bmmv_server.drawing.encoders.notices import Notices
from bmmv_server.drawing.encoders.stripping import stripped
from bmmv_server.drawing.facts import Drawn, Facts
from bmmv_server.drawing.pixels import has_alpha, without_idle_alpha
from bmmv_server.drawing.recipe import Recipe

Writer = Callable[[int, Writing], bytes]
"""The file, at a long side."""

_NOTICES_SHARE = 0.25
"""Of `max_bytes`, the most that the text of the notices may take."""


def warm_up() -> None:
    """Loads what the first job would otherwise wait for."""
    for name in ("jpeg", "webp", "avif", "bmmv"):
        FORMATS[name].write(np.zeros((16, 16, 3), np.uint8), Writing(75))


def original_as_is(original: Path, facts: Facts) -> Drawn | None:
    name, size = facts.original_format or "", (facts.width, facts.height)
    data = stripped(original, name, Notices(facts.copyright, facts.author), size[0] * size[1])
    return Drawn(data, name, *size) if data else None


def encode_still(
    recipe: Recipe, facts: Facts, painted: Callable[[int], Pixels], original: Path | None
) -> Drawn:
    """`painted` gives the finished picture at a long side."""
    entry, writing, size = FORMATS[recipe.format], _writing(recipe, facts), recipe.result_size
    if recipe.format == "bmmv":
        return Drawn(rendition.write(painted(max(size)), writing, recipe.max_bytes), "bmmv", *size)
    if recipe.capped and recipe.format == "png" and original and has_palette(original):
        writing = writing._replace(indexed=True)

    def within_max_bytes() -> Drawn:
        return _limited(recipe, lambda side, tried: entry.write(painted(side), tried), writing)

    if recipe.max_bytes and not recipe.is_scored:
        return within_max_bytes()
    pixels = without_idle_alpha(painted(max(size))) if recipe.score else painted(max(size))
    entries = (FORMATS[name] for name in (recipe.format, *recipe.rivals))
    formats = [each for each in entries if each.alpha or not has_alpha(pixels)]
    if recipe.score and recipe.is_scored:
        written = smallest(pixels, formats, writing._replace(indexed=False), recipe.score)
    else:
        written = Written(entry.write(pixels, writing), entry, writing)

    if recipe.capped and facts.original_bytes and len(written.data) > facts.original_bytes:
        is_same = recipe.shows_all_of(facts) and recipe.colour_space == facts.colour_space
        if original and is_same and (drawn := original_as_is(original, facts)):
            return drawn
        plain = averaged(recipe, facts, original)
        written = lightened(written, pixels, plain, formats, facts.original_bytes)
    if recipe.max_bytes and len(written.data) > recipe.max_bytes:
        return within_max_bytes()
    return Drawn(written.data, written.format.name, *size)


def encode_animation(
    recipe: Recipe, facts: Facts, painted: Callable[[int], Sequence[Timed]], plays: int
) -> Drawn:
    def writer(side: int, writing: Writing) -> bytes:
        return write_animation(painted(side), plays, recipe.format, writing)

    return _limited(recipe, writer, _writing(recipe, facts))


def _limited(recipe: Recipe, writer: Writer, writing: Writing) -> Drawn:
    if recipe.max_bytes is None:
        return Drawn(writer(max(recipe.result_size), writing), recipe.format, *recipe.result_size)
    length = len(writing.notices.exif() + writing.notices.xmp())
    if 0 < length <= recipe.max_bytes * _NOTICES_SHARE:
        with suppress(BudgetError):
            return _within(recipe.max_bytes, recipe, writer, writing)
    return _within(recipe.max_bytes, recipe, writer, writing._replace(notices=Notices()))


def _writing(recipe: Recipe, facts: Facts) -> Writing:
    return Writing(
        quality=recipe.quality or FORMATS[recipe.format].quality,
        lossless=recipe.lossless,
        colour_space=recipe.colour_space,
        notices=Notices(facts.copyright, facts.author),
        progressive=recipe.progressive and not recipe.tiled,
        effort="quick" if recipe.draft else "usual",
        chroma=recipe.chroma,
        swatches=recipe.swatches,
    )


def _within(budget: int, recipe: Recipe, writer: Writer, writing: Writing) -> Drawn:
    entry, long_side, best = FORMATS[recipe.format], max(recipe.result_size), writing.quality
    worst = 1 if entry.lossy and not recipe.lossless else best
    sides: dict[bytes, int] = {}

    def written(side: int, quality: int) -> bytes:
        tried = writing._replace(quality=quality, is_tight=(side, quality) != (long_side, best))
        sides[data := writer(side, tried)] = side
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
