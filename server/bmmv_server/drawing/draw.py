"""The one place that draws: load, find, run the steps, encode. This runs in a child process."""

from functools import lru_cache, partial

import numpy as np

from bmmv.errors import BudgetError
from bmmv.methods.interface import Pixels
from bmmv_server.drawing import svg
from bmmv_server.drawing.animations.reading import Timed, read_animation
from bmmv_server.drawing.animations.writing import write_animation
from bmmv_server.drawing.encode import encode_frames, encode_still, original_as_is
from bmmv_server.drawing.encoders import FORMATS
from bmmv_server.drawing.encoders.format import Writing, as_image
from bmmv_server.drawing.facts import Drawn, Facts, Inputs
from bmmv_server.drawing.framing import FRAMING_STEPS, framed
from bmmv_server.drawing.layers import Layers
from bmmv_server.drawing.limits import checked
from bmmv_server.drawing.originals import scaled_crop
from bmmv_server.drawing.overlays import OverlayImage
from bmmv_server.drawing.plan import source_reduction, uses_original
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.drawing.sources import opened
from bmmv_server.drawing.step import WHITE, Look, Scene
from bmmv_server.drawing.steps.background import Background


def draw(recipe: Recipe, facts: Facts, inputs: Inputs) -> Drawn:
    """`recipe` has been through `checked`, and `inputs` hold what `needs` asked for."""
    if recipe.format == "svg":
        return _passed_on(recipe, inputs)
    if recipe.as_is and inputs.original and (drawn := original_as_is(inputs.original, facts)):
        return drawn
    drawn = (_animated if recipe.animated else _still)(recipe, facts, inputs)
    notes = {name: text for finder in recipe.finders for name, text in finder.headers.items()}
    return drawn._replace(headers={**drawn.headers, **notes})


def _passed_on(recipe: Recipe, inputs: Inputs) -> Drawn:
    assert inputs.original
    data = svg.read(inputs.original)
    if recipe.max_bytes and len(data) > recipe.max_bytes:
        raise BudgetError(recipe.max_bytes, len(data))
    return Drawn(data, "svg", recipe.width, recipe.height, svg.HEADERS)


def _still(asked: Recipe, facts: Facts, inputs: Inputs) -> Drawn:
    if uses_original(asked, facts):
        assert inputs.original
        source = opened(inputs.original, facts, asked.colour_space, asked.page)
    else:
        assert inputs.stored
        source = Layers(inputs.stored, asked, facts)
    recipe = _found(asked, facts, partial(source.scaled, reduction=source_reduction(asked)))

    @lru_cache(1)
    def painted(side: int) -> Pixels:
        small = recipe.within(side)
        if isinstance(source, Layers) and small.reduction is not None:
            pixels = source.exact(small.reduction)
        else:
            reduction = source_reduction(small)
            pixels = source.scaled(small.region, small.width, small.height, reduction)
        return _edited(pixels, small, _scene(small, inputs))

    return encode_still(recipe, facts, painted, inputs.original)


def _animated(asked: Recipe, facts: Facts, inputs: Inputs) -> Drawn:
    assert inputs.original
    animation = read_animation(inputs.original, facts)
    # The first frame decides, so that the crop holds still.
    recipe = _found(asked, facts, lambda *part: scaled_crop(next(animation.frames()).pixels, *part))

    @lru_cache(1)
    def painted(side: int) -> list[Timed]:
        small = recipe.within(side)
        scene, part = _scene(small, inputs), (small.region, small.width, small.height)
        return [
            Timed(_edited(scaled_crop(pixels, *part), small, scene), milliseconds)
            for pixels, milliseconds in animation.frames()
        ]

    def written(side: int, writing: Writing) -> bytes:
        return write_animation(painted(side), animation.plays, recipe.format, writing)

    return encode_frames(recipe, facts, written)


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


def _scene(recipe: Recipe, inputs: Inputs) -> Scene:
    overlays = {
        name: OverlayImage(path, facts, recipe.colour_space)
        for name, (facts, path) in inputs.overlays.items()
    }
    return Scene(recipe.scale, recipe.colour_space, overlays, inputs.fonts)


def _edited(pixels: Pixels, recipe: Recipe, scene: Scene) -> Pixels:
    flatten = () if FORMATS[recipe.format].alpha else (Background(WHITE),)
    if not recipe.steps and (pixels.shape[2] % 2 or not flatten):
        return pixels
    picture = as_image(pixels)
    for step in (*recipe.steps, *flatten):
        picture = step.apply(picture, scene)
    return np.atleast_3d(np.asarray(picture))
