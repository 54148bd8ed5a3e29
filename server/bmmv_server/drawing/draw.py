"""The one place that draws. This runs in a child process."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial

import numpy as np
from PIL import Image

from bmmv.errors import BudgetError
from bmmv.methods.interface import Pixels
from bmmv_server.drawing.animations import Animation
from bmmv_server.drawing.effects import finished
from bmmv_server.drawing.encoders import FORMATS, rendition
from bmmv_server.drawing.encoders.format import Writing, as_image
from bmmv_server.drawing.encoders.max_bytes import best_within
from bmmv_server.drawing.encoders.notices import Notices
from bmmv_server.drawing.facts import Drawn, Facts, Inputs
from bmmv_server.drawing.layers import Layers
from bmmv_server.drawing.needs import source_reduction, uses_original
from bmmv_server.drawing.originals import Original, scaled_crop
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.drawing.seeking import sought

Writer = Callable[[int, Writing], bytes]
"""The file, at a long side."""

_NOTICES_SHARE = 0.25
"""Of `max_bytes`, the most that the text of the notices may take."""


def warm_up() -> None:
    """Loads what the first job would otherwise wait for."""
    for name in ("jpeg", "webp", "avif", "bmmv"):
        FORMATS[name].write(np.zeros((16, 16, 3), np.uint8), Writing(75))


def draw(recipe: Recipe, facts: Facts, inputs: Inputs) -> Drawn:
    """`recipe` has been through `checked`, and `inputs` hold what `needs` asked for."""
    return Drawn(_encoded(recipe, facts, inputs), recipe.format, *recipe.result_size)


def _encoded(recipe: Recipe, facts: Facts, inputs: Inputs) -> bytes:
    writing = Writing(
        recipe.quality or FORMATS[recipe.format].quality,
        recipe.lossless,
        recipe.colour_space,
        Notices(facts.copyright, facts.author),
        progressive=not recipe.tiled,
    )
    long_side = max(recipe.result_size)
    if recipe.format == "bmmv":
        return rendition.write(
            _painter(recipe, facts, inputs)(long_side), writing, recipe.max_bytes
        )
    writer = (_animated if recipe.animated else _still)(recipe, facts, inputs)
    if recipe.max_bytes is None:
        return writer(long_side, writing)
    length = len(writing.notices.exif() + writing.notices.xmp())
    if 0 < length <= recipe.max_bytes * _NOTICES_SHARE:
        with suppress(BudgetError):
            return _within(recipe.max_bytes, recipe, writer, writing)
    return _within(recipe.max_bytes, recipe, writer, writing._replace(notices=Notices()))


def _within(budget: int, recipe: Recipe, writer: Writer, writing: Writing) -> bytes:
    entry, long_side, best = FORMATS[recipe.format], max(recipe.result_size), writing.quality
    worst = 1 if entry.lossy and not recipe.lossless else best
    return best_within(
        budget,
        lambda side, quality: writer(side, writing._replace(quality=quality)),
        sides=range(1 if recipe.shrink else long_side, long_side + 1),
        qualities=range(worst, best + 1),
        knee=max(min(entry.knee, best), worst),
        pixels=recipe.width * recipe.height,
    )


def _still(recipe: Recipe, facts: Facts, inputs: Inputs) -> Writer:
    painted = lru_cache(1)(_painter(recipe, facts, inputs))
    return lambda side, writing: FORMATS[recipe.format].write(painted(side), writing)


def _painter(recipe: Recipe, facts: Facts, inputs: Inputs) -> Callable[[int], Pixels]:
    """The finished picture, at a long side."""
    source: Original | Layers
    if uses_original(recipe, facts):
        assert inputs.original
        source = Original(inputs.original, recipe, facts)
    else:
        assert inputs.stored
        source = Layers(inputs.stored, recipe, facts)
    if recipe.seek:
        region = sought(recipe, partial(source.scaled, reduction=source_reduction(recipe)))
        recipe = recipe._replace(region=region)

    def painted(side: int) -> Pixels:
        small = recipe.within(side)
        if isinstance(source, Layers) and small.reduction is not None:
            return finished(source.exact(small.reduction), small)
        pixels = source.scaled(small.region, small.width, small.height, source_reduction(small))
        return finished(pixels, small)

    return painted


def _animated(recipe: Recipe, facts: Facts, inputs: Inputs) -> Writer:
    assert inputs.original
    animation = Animation(inputs.original, facts)
    if recipe.seek:
        # The first frame decides, so that the crop holds still.
        first = next(animation.frames())
        recipe = recipe._replace(region=sought(recipe, partial(scaled_crop, first)))

    @lru_cache(1)
    def painted(side: int) -> list[Image.Image]:
        small = recipe.within(side)
        return [
            as_image(finished(scaled_crop(frame, small.region, small.width, small.height), small))
            for frame in animation.frames()
        ]

    return lambda side, writing: animation.write(painted(side), recipe.format, writing)
