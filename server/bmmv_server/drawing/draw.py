"""The one place that draws: load, find, run the steps, encode. This runs in a child process."""

from functools import lru_cache, partial

import numpy as np

from bmmv.errors import BudgetError
from bmmv.methods.interface import Pixels
from bmmv_server.drawing import svg
from bmmv_server.drawing.animations import Animation
from bmmv_server.drawing.encode import encode_frames, encode_still, original_as_is
from bmmv_server.drawing.encoders import FORMATS
from bmmv_server.drawing.encoders.format import as_image
from bmmv_server.drawing.facts import Drawn, Facts, Inputs
from bmmv_server.drawing.framing import FRAMING_STEPS, framed
from bmmv_server.drawing.layers import Layers
from bmmv_server.drawing.limits import checked
from bmmv_server.drawing.originals import Original, scaled_crop
from bmmv_server.drawing.plan import source_reduction, uses_original
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.drawing.step import WHITE, Look, Scene
from bmmv_server.drawing.steps.background import Background


def draw(recipe: Recipe, facts: Facts, inputs: Inputs) -> Drawn:
    """`recipe` has been through `checked`, and `inputs` hold what `needs` asked for."""
    if recipe.format == "svg":
        return _passed_on(recipe, inputs)
    if recipe.as_is and inputs.original and (drawn := original_as_is(inputs.original, facts)):
        return drawn
    return (_animated if recipe.animated else _still)(recipe, facts, inputs)


def _passed_on(recipe: Recipe, inputs: Inputs) -> Drawn:
    assert inputs.original
    data = svg.read(inputs.original)
    if recipe.max_bytes and len(data) > recipe.max_bytes:
        raise BudgetError(recipe.max_bytes, len(data))
    return Drawn(data, "svg", recipe.width, recipe.height, svg.HEADERS)


def _still(asked: Recipe, facts: Facts, inputs: Inputs) -> Drawn:
    path = inputs.original if uses_original(asked, facts) else inputs.stored
    assert path
    source = (Original if uses_original(asked, facts) else Layers)(path, asked, facts)
    recipe = _found(asked, facts, partial(source.scaled, reduction=source_reduction(asked)))

    @lru_cache(1)
    def painted(side: int) -> Pixels:
        small = recipe.within(side)
        if isinstance(source, Layers) and small.reduction is not None:
            return _edited(source.exact(small.reduction), small)
        pixels = source.scaled(small.region, small.width, small.height, source_reduction(small))
        return _edited(pixels, small)

    return encode_still(recipe, facts, painted, inputs.original)


def _animated(asked: Recipe, facts: Facts, inputs: Inputs) -> Drawn:
    assert inputs.original
    animation = Animation(inputs.original, facts)
    # The first frame decides, so that the crop holds still.
    recipe = _found(asked, facts, lambda *part: scaled_crop(next(animation.frames()), *part))

    @lru_cache(1)
    def painted(side: int) -> list[Pixels]:
        small = recipe.within(side)
        part = small.region, small.width, small.height
        return [_edited(scaled_crop(frame, *part), small) for frame in animation.frames()]

    return encode_frames(
        recipe, facts, lambda side, writing: animation.write(painted(side), recipe.format, writing)
    )


def _found(recipe: Recipe, facts: Facts, look: Look) -> Recipe:
    """The recipe, framed again round what its finders choose."""
    region, frame = recipe.region, recipe.frame
    if frame is None:
        return recipe
    for finder in recipe.finders:
        region, frame = finder.find(region, frame, framed(region, frame).region[2:], look)
    new = framed(region, frame)
    steps = (*new.steps, *(step for step in recipe.steps if not isinstance(step, FRAMING_STEPS)))
    recipe = recipe._replace(region=new.region, width=new.width, height=new.height, steps=steps)
    return checked(recipe._replace(scale=new.scale, finders=(), frame=None), facts)


def _edited(pixels: Pixels, recipe: Recipe) -> Pixels:
    flatten = () if FORMATS[recipe.format].alpha else (Background(WHITE),)
    if not recipe.steps and (pixels.shape[2] % 2 or not flatten):
        return pixels
    picture, scene = as_image(pixels), Scene(recipe.scale, recipe.colour_space)
    for step in (*recipe.steps, *flatten):
        picture = step.apply(picture, scene)
    return np.atleast_3d(np.asarray(picture))
