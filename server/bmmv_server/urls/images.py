"""From the options of `/images` to a recipe."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from bmmv.errors import OptionError
from bmmv.sizes import Region, size_reduction
from bmmv_server.drawing.encoders import FORMATS
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.limits import checked, side_for_budget
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.urls.geometry import rounded, window


class PreviewOptions(NamedTuple):
    size: str | None = None
    width: float | None = None
    height: float | None = None
    fit: str = "inside"
    region: Region | None = None
    max_bytes: int | None = None
    quality: int | None = None
    shrink: bool = True
    background: tuple[int, int, int] | None = None
    prefix: int | None = None
    dpr: float = 1
    focus: tuple[float, float] | Literal["auto"] | None = None
    colour_space: str = "srgb"

    def check(self) -> "PreviewOptions":
        if self.size and (self.width or self.height):
            raise OptionError("size conflicts with width and height: give one or the other")
        if self.fit == "cover" and not (self.width and self.height):
            raise OptionError("fit=cover needs both width and height")
        return self


def recipe_for(options: PreviewOptions, facts: Facts, formats: Sequence[str]) -> Recipe:
    """In the first of `formats` that holds the picture, or else the last."""
    recipe = framed(options.check(), facts.width, facts.height)
    long_side = max(recipe.result_size)
    name = next((name for name in formats if long_side <= FORMATS[name].max_side), formats[-1])
    if options.quality and not FORMATS[name].lossy:
        raise OptionError(
            f"{name.upper()} has no quality; leave it out, or ask for .jpg, .webp or .avif"
        )
    return checked(recipe._replace(format=name), facts)


def framed(options: PreviewOptions, width: int, height: int) -> Recipe:
    """The largest picture that the options allow, as a PNG. It is never enlarged."""
    region = _clip(options.region or Region(0, 0, width, height), width, height)
    if not (options.width or options.height):
        reduction = size_reduction(options.size or "full")
        _, _, width, height = region.reduced(reduction)
        recipe = Recipe(region, width, height, "png", reduction=reduction)
    elif options.fit == "cover":
        recipe = _covering(region, _box(options, region), options.focus)
    else:
        both = options.fit == "outside" and options.width and options.height
        recipe = _whole(region, _box(options, region), max if both else min)
    recipe = recipe._replace(
        prefix=options.prefix,
        background=options.background and (*options.background, 255),
        quality=options.quality,
        max_bytes=options.max_bytes,
        shrink=options.shrink,
        colour_space=options.colour_space,
    )
    return recipe.within(side_for_budget(recipe)) if recipe.max_bytes and recipe.shrink else recipe


def _clip(region: Region, width: int, height: int) -> Region:
    x, y = region.x, region.y
    if x >= width or y >= height:
        raise OptionError(f"region starts at {x},{y}, outside the image of {width}x{height}")
    return region.clipped(width, height)


def _box(options: PreviewOptions, region: Region) -> tuple[int, int]:
    def side(asked: float | None, whole: int) -> int:
        return max(1, rounded(asked * options.dpr)) if asked else whole

    return side(options.width, region.width), side(options.height, region.height)


def _whole(region: Region, box: tuple[int, int], choose: Callable[[float, float], float]) -> Recipe:
    scale = min(choose(box[0] / region.width, box[1] / region.height), 1)
    width, height = (max(1, round(side * scale)) for side in (region.width, region.height))
    return Recipe(region, width, height, "png")


def _covering(
    region: Region, box: tuple[int, int], focus: tuple[float, float] | Literal["auto"] | None
) -> Recipe:
    zoom = min(region.width / box[0], region.height / box[1])
    width, height = (max(1, round(side * zoom)) for side in box)
    size = box if zoom >= 1 else (width, height)
    if focus == "auto":
        return Recipe(region, *size, "png", seek="attention")
    return Recipe(window(region, (width, height), focus or (0.5, 0.5)), *size, "png")
