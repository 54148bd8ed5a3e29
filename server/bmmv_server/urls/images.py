"""The options of the routes under /images, and the recipes that they give."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Annotated, Literal, NamedTuple

from bmmv import spelling
from bmmv.errors import OptionError
from bmmv.options import METHODS, TUNES
from bmmv.sizes import MAX_SIDE, Region, size_reduction
from bmmv.versions import FORMAT_VERSION
from bmmv_server.drawing.encoders import FORMATS
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.framing import framed, rounded
from bmmv_server.drawing.limits import checked, side_for_budget
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.drawing.step import CENTRE, Frame, Pair
from bmmv_server.drawing.steps.background import Background
from bmmv_server.drawing.steps.smart_crop import SmartCrop
from bmmv_server.options import NUMBER, Option, choice, flag, options_of, string, tidy, whole
from bmmv_server.store.records import ID_PATTERN, STAMP_PATTERN, Ref
from bmmv_server.urls.parser import Parser

PAGE_LENGTH, MAX_PAGE_LENGTH = 50, 1000
MAX_DPR = 10
_FITS = {"inside": "max", "cover": "min", "outside": "outside"}


def _positive(description: str, most: int) -> Option:
    def parse(text: str, name: str) -> float:
        plain = tidy(text)
        # In much of the world 1.200 is twelve hundred.
        if most >= 1000 and re.fullmatch(r"[1-9]\.[0-9]{3}", plain):
            raise OptionError(f"{name}={plain} has two meanings; write {plain.replace('.', '')}")
        try:
            value = float(plain) if NUMBER.fullmatch(plain) else spelling.parse_int(text, name)
        except OptionError:
            value = 0
        if not 0 < value <= most:
            raise OptionError(f"{name} must be a number above 0 and at most {most}, not {text!r}")
        return value

    return Option(parse, description, {"type": "number", "exclusiveMinimum": 0, "maximum": most})


def _focus(text: str, name: str) -> Pair | Literal["auto"]:
    if tidy(text) == "auto":
        return "auto"
    x, _, y = (part.strip() for part in tidy(text).partition(","))
    if not all(NUMBER.fullmatch(part) and float(part) <= 1 for part in (x, y)):
        raise OptionError(
            f"{name} must be auto, or a point from 0,0 (top left) to 1,1, such as 0.3,0.6, "
            f"not {text!r}"
        )
    return float(x), float(y)


def _cursor(text: str, name: str) -> Ref:
    found = re.fullmatch(rf"({ID_PATTERN})\.({STAMP_PATTERN})", text)
    if not found:
        raise OptionError(f"{name} must be the `next` of an earlier page, not {text!r}")
    return Ref(*found.groups())


_bytes = partial(string, spelling.parse_bytes)
_size = partial(string, spelling.parse_size)
_region = partial(string, spelling.parse_region, example="0,0,64,48")
_quality = partial(whole, most=100, parse=spelling.parse_quality)


class PreviewOptions(NamedTuple):
    size: Annotated[str | None, _size("1/64, 1/16, 1/4, full, or 1/256 and so on.", "1/16")] = None
    region: Annotated[Region | None, _region("x,y,width,height in full-size pixels.")] = None
    max_bytes: Annotated[int | None, _bytes("The body is never longer than this.", "8k")] = None
    width: Annotated[float, _positive("The width of a box, in pixels.", MAX_SIDE)] = 0
    height: Annotated[float, _positive("The height of a box, in pixels.", MAX_SIDE)] = 0
    dpr: Annotated[float, _positive("Multiplies width and height.", MAX_DPR)] = 1
    fit: Annotated[str, choice("In the box, cropped to it, or around it.", *_FITS)] = "inside"
    focus: Annotated[
        Pair | Literal["auto"],
        string(_focus, "What fit=cover keeps: x,y from 0 to 1, or auto.", "0.3,0.6"),
    ] = CENTRE
    quality: Annotated[int | None, _quality("With max_bytes, the highest to try.")] = None
    shrink: Annotated[bool, flag("False: max_bytes lowers only the quality.")] = True
    background: Annotated[
        tuple[int, int, int] | None, string(spelling.parse_colour, "Under transparency.", "ffffff")
    ] = None
    colour_space: Annotated[
        str, choice("display-p3 keeps colours outside sRGB.", "srgb", "display-p3")
    ] = "srgb"
    prefix: Annotated[int | None, _bytes("Decode only so many stored bytes.", "3k")] = None

    def check(self) -> "PreviewOptions":
        if self.size and (self.width or self.height):
            raise OptionError("size conflicts with width and height: give one or the other")
        if self.fit == "cover" and not (self.width and self.height):
            raise OptionError("fit=cover needs both width and height")
        return self


CUT_NAMES = ("size", "region", "max_bytes", "have", "have_region")
"""These alone give a cut, and any other option of `FILE` a rendition."""
PREVIEW = Parser(options_of(PreviewOptions), "lenient")
FILE = Parser(
    {
        **PREVIEW.options,
        "have": _size("Leave out what this size's cut holds.", "1/64"),
        "have_region": _region("Leave out what the cut of this region, at the same size, holds."),
    },
    "lenient",
)
UPLOAD = Parser(
    {
        "quality": _quality("The default looks like the original."),
        "max_bytes": _bytes("The longest that the file may be.", "200k"),
        "lossless": flag("Keep every visible pixel exactly."),
        "tune": choice("What the encoder aims for.", *TUNES),
        "roi": _region("x,y,width,height of what sharpens first."),
        "method": choice("The codec.", *METHODS),
        "format_version": whole("The newest to write.", FORMAT_VERSION),
        "name": string(lambda text, _: text, "The image's name.", "a.jpg"),
    }
)
LIST = Parser(
    {
        "limit": whole(f"Images on a page: {PAGE_LENGTH} by default.", MAX_PAGE_LENGTH),
        "cursor": Option(_cursor, "The `next` of the page before."),
    }
)


def recipe_for(options: PreviewOptions, facts: Facts, formats: Sequence[str]) -> Recipe:
    """In the first of `formats` that holds the picture, or else the last. It is never enlarged."""
    recipe = _framed(options.check(), facts)._replace(
        prefix=options.prefix,
        steps=(Background((*options.background, 255)),) if options.background else (),
        quality=options.quality,
        max_bytes=options.max_bytes,
        shrink=options.shrink,
        colour_space=options.colour_space,
    )
    if recipe.max_bytes and recipe.shrink:
        recipe = recipe.within(side_for_budget(recipe))
    long_side = max(recipe.result_size)
    name = next((name for name in formats if long_side <= FORMATS[name].max_side), formats[-1])
    if options.quality and not FORMATS[name].lossy:
        raise OptionError(
            f"{name.upper()} has no quality; leave it out, or ask for .jpg, .webp or .avif"
        )
    return checked(recipe._replace(format=name), facts)


def _framed(options: PreviewOptions, facts: Facts) -> Recipe:
    width, height = facts.width, facts.height
    x, y, _, _ = region = options.region or Region(0, 0, width, height)
    if x >= width or y >= height:
        raise OptionError(f"region starts at {x},{y}, outside the image of {width}x{height}")
    region = region.clipped(width, height)
    if not (options.width or options.height):
        reduction = size_reduction(options.size or "full")
        return Recipe(region, *region.reduced(reduction)[2:], "png", reduction=reduction)
    across, down = (
        side and max(1, rounded(side * options.dpr)) for side in (options.width, options.height)
    )
    frame = Frame(across, down, _FITS[options.fit])
    if options.focus != "auto":
        return framed(region, frame._replace(focus=options.focus))
    return framed(region, frame, (SmartCrop("attention"),) if options.fit == "cover" else ())
