"""The one place that draws: load, find, run the steps, encode. This runs in a child process."""

from functools import lru_cache, partial

from bmmv.errors import BudgetError
from bmmv.methods.interface import Pixels
from bmmv_server.drawing import svg
from bmmv_server.drawing.animations.reading import Timed, read_animation
from bmmv_server.drawing.encode import encode_animation, encode_still, original_as_is
from bmmv_server.drawing.encoders import FORMATS
from bmmv_server.drawing.facts import IGNORED_HEADER, Drawn, Facts, Inputs
from bmmv_server.drawing.framing import FRAMING_STEPS, framed
from bmmv_server.drawing.layers import Layers
from bmmv_server.drawing.limits import checked
from bmmv_server.drawing.originals import Source, opened, scaled_crop
from bmmv_server.drawing.overlays import OverlayImage
from bmmv_server.drawing.pixels import as_image, as_pixels, has_alpha
from bmmv_server.drawing.plan import source_reduction, uses_original
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.drawing.step import WHITE, Look, Scene, edited
from bmmv_server.drawing.steps.background import Background
from bmmv_server.drawing.typesetting import add_fonts


def draw(recipe: Recipe, facts: Facts, inputs: Inputs) -> Drawn:
    """`recipe` has been through `checked`, and `inputs` hold what `needs` asked for."""
    if recipe.format == "svg":
        return _passed_on(recipe, inputs)
    if recipe.as_is and inputs.original and (drawn := original_as_is(inputs.original, facts)):
        return drawn
    images = facts, *(each for each, _ in inputs.overlays.values())
    if any(each.original_format == "svg" for each in images):
        add_fonts(inputs.fonts)
    drawn = (_animated if recipe.animated else _still)(recipe, facts, inputs)
    headers = {name: text for finder in recipe.finders for name, text in finder.headers.items()}
    if ignored := [name for step in recipe.steps for name in step.ignored(inputs.fonts)]:
        headers[IGNORED_HEADER] = ", ".join(ignored)
    return drawn._replace(headers=headers)


def _passed_on(recipe: Recipe, inputs: Inputs) -> Drawn:
    assert inputs.original
    data = svg.read(inputs.original)
    if recipe.max_bytes and len(data) > recipe.max_bytes:
        raise BudgetError(recipe.max_bytes, len(data))
    return Drawn(data, "svg", recipe.width, recipe.height, svg.HEADERS)


def _still(asked: Recipe, facts: Facts, inputs: Inputs) -> Drawn:
    source = _source(asked, facts, inputs)
    recipe = _found(asked, facts, partial(source.scaled, reduction=source_reduction(asked)))

    @lru_cache(1)
    def painted(side: int) -> Pixels:
        small = recipe.within(side)
        pixels = source.scaled(small.region, small.width, small.height, source_reduction(small))
        return _edited(pixels, small, _scene(small, inputs))

    return encode_still(recipe, facts, painted, inputs.original)


def _source(recipe: Recipe, facts: Facts, inputs: Inputs) -> Source:
    if uses_original(recipe, facts):
        assert inputs.original
        return opened(inputs.original, facts, recipe.colour_space, recipe.page)
    assert inputs.stored
    return Layers(inputs.stored, recipe, facts)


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

    return encode_animation(recipe, facts, painted, animation.plays)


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
    steps = recipe.steps
    if not FORMATS[recipe.format].alpha and (steps or has_alpha(pixels)):
        steps = (*steps, Background(WHITE))
    return as_pixels(edited(as_image(pixels), steps, scene)) if steps else pixels
