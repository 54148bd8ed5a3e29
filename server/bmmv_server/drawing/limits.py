"""What no dialect may ask for."""

import math

from bmmv.errors import OptionError
from bmmv.options import SRGB
from bmmv.sizes import MAX_REDUCTION
from bmmv_server.drawing.edits import STEPS
from bmmv_server.drawing.encoders import FORMATS
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.drawing.steps.background import Background
from bmmv_server.drawing.steps.rotate import Rotate
from bmmv_server.drawing.steps.tone import Tone
from bmmv_server.drawing.steps.turn import Turn

MAX_ENLARGED_PIXELS = 8192 * 8192
"""For a result with more pixels than its image has."""
ANIMATED_FORMATS = ("gif", "webp", "png", "avif")
MAX_FRAMES = MAX_PAGES = 1000
MAX_ANIMATION_PIXELS = 100_000_000
"""Over all frames, both of the original and of the result."""

_PIXELS_PER_BYTE = 400
"""Under a budget, nothing is tried at less than 0.02 bits a pixel, which bounds the memory."""
_ALWAYS_TRIED_PIXELS = 4_000_000
_SIDES_FOR_TEXT = {"blurhash": 32, "palette-json": 200, "palette-css": 200}
"""These only describe a picture, so a small one will do."""


def checked(recipe: Recipe, facts: Facts) -> Recipe:
    """Refuses what cannot be drawn, and drops what changes nothing, so that caches share more."""
    if min(recipe.width, recipe.height, *recipe.result_size) < 1:
        raise OptionError("the picture would be less than a pixel wide or high")
    recipe = _simplified(_as_tile(recipe, facts) if recipe.tiled else recipe, facts)
    entry, (width, height) = FORMATS[recipe.format], recipe.result_size
    if side := _SIDES_FOR_TEXT.get(recipe.format):
        recipe = recipe.within(side)._replace(max_bytes=None, shrink=True)
    elif recipe.max_bytes and recipe.shrink:
        recipe = recipe.within(min(entry.max_side, side_for_budget(recipe)))
    elif max(width, height) > entry.max_side:
        raise OptionError(
            f"{recipe.format.upper()} holds at most {entry.max_side} pixels a side, and this "
            f"picture is {width}x{height}; ask for a smaller size, a region, or .png"
        )
    _check_limits(recipe, facts)
    return recipe


def side_for_budget(recipe: Recipe) -> int:
    """The longest side that is worth trying under the recipe's `max_bytes`."""
    width, height = recipe.result_size
    most = max(_ALWAYS_TRIED_PIXELS, (recipe.max_bytes or 0) * _PIXELS_PER_BYTE)
    return math.ceil(max(width, height) * min(math.sqrt(most / (width * height)), 1))


def can_animate(facts: Facts) -> bool:
    """Whether the original has frames to draw, and is within the limits."""
    return (
        facts.original_bytes is not None
        and facts.original_format in ANIMATED_FORMATS
        and 1 < facts.frames <= MAX_FRAMES
        and facts.frames * facts.width * facts.height <= MAX_ANIMATION_PIXELS
    )


def _simplified(recipe: Recipe, facts: Facts) -> Recipe:
    entry = FORMATS[recipe.format]
    lossless = recipe.lossless and entry.lossy and entry.lossless
    quality = 100 if recipe.lossless and recipe.format == "avif" else recipe.quality
    # `fm=png` is how sites ask for a still of a GIF.
    moves = entry.animates or recipe.format == facts.original_format
    animated = recipe.animated and moves and can_animate(facts)
    # A rendition's decoder converts for the screen, so it always keeps what the image has.
    wide = recipe.format == "bmmv" or (recipe.colour_space != SRGB and entry.wide_colour)
    wide &= not (animated or any(isinstance(step, Tone) for step in recipe.steps))
    may_be_clear = facts.has_alpha or facts.frames > 1 or Rotate in map(type, recipe.steps)
    idle = () if may_be_clear else (Background,)
    steps = (step for step in recipe.steps if step != Turn() and not isinstance(step, idle))
    return recipe._replace(
        steps=tuple(sorted(steps, key=lambda step: STEPS.index(type(step)))),
        quality=max(quality, 1) if quality is not None and entry.lossy and not lossless else None,
        lossless=lossless,
        chroma=recipe.chroma if recipe.rivals or entry.chromas else None,
        shrink=recipe.shrink or not recipe.max_bytes,
        colour_space=facts.colour_space if wide else SRGB,
        animated=animated,
    )


def _as_tile(recipe: Recipe, facts: Facts) -> Recipe:
    """A tile that is part of one of the stored sizes shows those very pixels."""
    region = recipe.region
    for reduction in range(MAX_REDUCTION + 1):
        if (region.x | region.y) % (1 << reduction):
            break
        if region.reduced(reduction)[2:] == (recipe.width, recipe.height):
            return recipe._replace(reduction=reduction)
    return recipe._replace(tiled=region[2:] != (facts.width, facts.height))


def _check_limits(recipe: Recipe, facts: Facts) -> None:
    (width, height), pixels = recipe.result_size, recipe.most_pixels
    if pixels > max(MAX_ENLARGED_PIXELS, 0 if facts.is_document else facts.width * facts.height):
        raise OptionError(
            f"an enlarged picture has at most {MAX_ENLARGED_PIXELS:,} pixels, and this one is "
            f"{width}x{height}; ask for a smaller size"
        )
    if recipe.animated and pixels * facts.frames > MAX_ANIMATION_PIXELS:
        raise OptionError(
            f"an animation has at most {MAX_ANIMATION_PIXELS:,} pixels in all, and this one is "
            f"{facts.frames} frames of {width}x{height}; ask for a smaller size, or a still format"
        )
