"""An imgix query, as values. Nothing here knows the image."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

from bmmv.errors import OptionError
from bmmv.spelling import parse_bytes
from bmmv_server import options as kinds
from bmmv_server.drawing.edits import EDITS
from bmmv_server.drawing.limits import MAX_FRAMES, MAX_PAGES
from bmmv_server.drawing.step import Edit, Finder, Step
from bmmv_server.options import (
    NUMBER,
    Colour,
    Option,
    choice,
    colour,
    flag,
    length,
    list_of,
    number,
    string,
    whole,
)
from bmmv_server.urls.imgix.abbreviations import ABBREVIATIONS, spelt_out
from bmmv_server.urls.imgix.unsupported import UNSUPPORTED, refusal, sifted
from bmmv_server.urls.parser import Pairs, Parser

FITS = ("clip", "max", "min", "crop", "fill", "fillmax", "clamp", "facearea", "scale", "outside")
ORIENTATIONS = {"0": 1, "90": 6, "180": 3, "270": 8} | {str(n): n for n in range(1, 9)}
_RECT_WORDS = (("left", "center", "right"), ("top", "middle", "bottom"), ("full",), ("full",))
_PAD, _FACES = "Trim and pad", "Faces and masks"


def _ratio(text: str, name: str) -> float:
    sides = [side.strip() for side in (text if ":" in text else f"{text}:1").split(":")]
    if len(sides) != 2 or not all(NUMBER.fullmatch(side) and float(side) for side in sides):
        raise OptionError(f"{name} must be width:height, such as 16:9, not {text!r}")
    return float(sides[0]) / float(sides[1])


def _rect(text: str, name: str) -> tuple[float | str, ...]:
    parts = [part.strip().lower() for part in text.split(",")]
    if len(parts) == len(_RECT_WORDS):
        rect = tuple(float(part) if NUMBER.fullmatch(part) else part for part in parts)
        named = zip(rect, _RECT_WORDS, strict=True)
        if all(rect[2:]) and all(isinstance(part, float) or part in words for part, words in named):
            return rect
    raise OptionError(f"{name} must be x,y,width,height, such as 100,50,640,480, not {text!r}")


def _fit(text: str, name: str) -> str:
    """After facearea, a second value says what to do where there is no face."""
    first, _, second = text.partition(",")
    if second and _FIT.parse(first, name) == "facearea" != _FIT.parse(second, name):
        return f"facearea,{_FIT.parse(second, name)}"
    return str(_FIT.parse(text, name))


def _class_name(text: str, name: str) -> str:
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_-]{0,63}", text):
        raise OptionError(f"{name} must be 1 to 64 letters, digits and hyphens, not {text!r}")
    return text


def _bound(description: str, alias: str) -> Option:
    return length(description).also(alias).under(_PAD, "fit=crop")


def _side_pad(side: str) -> Option:
    return length(f"Overrides pad at the {side}.").under(_PAD)


_FIT = choice(
    "How the picture meets w and h.",
    *FITS,
    spellings={"inside": "max", "cover": "min"},  # `<bmmv-img>` spells these as /images does.
)
_CROP = choice(
    "What fit=crop keeps.",
    *("top", "bottom", "left", "right", "center", "faces", "focalpoint", "entropy", "edges"),
    spellings={"centre": "center", "middle": "center"},
)
_FORMAT = choice(
    "The format.",
    *("jpg", "png", "webp", "avif", "gif", "jxl", "bmmv", "json", "blurhash"),
    spellings={"jpeg": "jpg", "pjpg": "jpg", "png8": "png", "png32": "png"},
)
_AUTO = choice("Left to the server.", "format", "compress", "enhance")
_COLOUR_SPACE = choice(
    "origin keeps Display P3.",
    *("srgb", "origin"),
    spellings={"tinysrgb": "srgb", "strip": "srgb"},
)
_ROTATION = choice("Zooms in to cover the frame, or shows it all.", "straighten", "pivot")
_FACE_PAD = number("The area shown, in widths of the face.", 1, 10)
_FACE_INDEX = whole("Only this face, from the left.", 1000)
_PALETTE = choice("Gives the picture's main colours instead.", "json", "css")
_PREFIX = string(_class_name, "Starts the names of the CSS classes.", "hero")


class Options(NamedTuple):
    """Named as imgix names them. The options of an edit are in its step."""

    w: Annotated[float, number("Pixels, or up to 1 a fraction of the source.").also("width")] = 0
    h: Annotated[float, number("Pixels, or up to 1 a fraction of the source.").also("height")] = 0
    dpr: Annotated[float, number("Multiplies w and h.", 0.01, 10)] = 1
    ar: Annotated[float | None, string(_ratio, "The shape, under crop or fill.", "16:9")] = None
    rect: Annotated[tuple[float | str, ...], string(_rect, "Of the source.", "0,0,64,48")] = ()
    fit: Annotated[str | None, _FIT._replace(parse=_fit).also("f")] = None
    crop: Annotated[tuple[str, ...], list_of(_CROP)] = ()
    fp_x: Annotated[float, number("The focal point, from the left.", 0, 1)] = 0.5
    fp_y: Annotated[float, number("The focal point, from the top.", 0, 1)] = 0.5
    fp_z: Annotated[float, number("Zooms in on the focal point.", 1, 100)] = 1
    fill: Annotated[str, choice("What fit=fill pads with.", "solid", "blur").under(_PAD)] = "solid"
    fill_color: Annotated[Colour | None, colour("Of fill=solid.").also("fillcolor")] = None
    max_w: Annotated[float, _bound("The widest that a crop gets.", "max-width")] = 0
    max_h: Annotated[float, _bound("The highest that a crop gets.", "max-height")] = 0
    min_w: Annotated[float, _bound("The narrowest that a crop gets.", "min-width")] = 0
    min_h: Annotated[float, _bound("The lowest that a crop gets.", "min-height")] = 0
    pad: Annotated[float, length("A margin of bg, within w and h.").under(_PAD)] = 0
    pad_left: Annotated[float | None, _side_pad("left")] = None
    pad_top: Annotated[float | None, _side_pad("top")] = None
    pad_right: Annotated[float | None, _side_pad("right")] = None
    pad_bottom: Annotated[float | None, _side_pad("bottom")] = None
    rot: Annotated[float, number("Rotates it anticlockwise.", -360, 360).under(_PAD)] = 0
    rot_type: Annotated[str, _ROTATION.under(_PAD, "rot").also("rottype", "rott")] = "straighten"
    facepad: Annotated[float, _FACE_PAD.under(_FACES, "fit=facearea")] = 1
    faceindex: Annotated[int | None, _FACE_INDEX.under(_FACES, "fit=facearea")] = None
    flip: Annotated[str, choice("Mirrors it.", "h", "v", "hv", spellings={"vh": "hv"})] = ""
    orient: Annotated[str | None, choice("Replaces Exif's.", *ORIENTATIONS).also("or")] = None
    page: Annotated[int, whole("Of a PDF.", MAX_PAGES).under("Documents")] = 1
    frame: Annotated[int | None, whole("A still of an animation.", MAX_FRAMES)] = None
    palette: Annotated[str | None, _PALETTE.under("Colour")] = None
    colors: Annotated[float, number("How many.", 0, 16).under("Colour", "palette")] = 6
    prefix: Annotated[str, _PREFIX.under("Colour", "palette=css")] = "image"
    fm: Annotated[str | None, _FORMAT] = None
    auto: Annotated[tuple[str, ...], list_of(_AUTO)] = ()
    q: Annotated[float | None, number("The quality.", 0, 100).also("quality")] = None
    score: Annotated[float | None, number("The look, as a SSIMULACRA 2 score.", 1, 100)] = None
    lossless: Annotated[bool, flag("Keep every pixel exactly.")] = False
    chromasub: Annotated[str | None, choice("For JPEG and AVIF.", "444", "422", "420")] = None
    cs: Annotated[str | None, _COLOUR_SPACE] = None
    max_bytes: Annotated[int | None, string(parse_bytes, "The longest body.", "8k")] = None
    dl: Annotated[str | None, string(lambda text, _: text, "A download's name.", "a.jpg")] = None
    finders: tuple[Finder, ...] = ()
    steps: tuple[Step, ...] = ()
    ignored: tuple[str, ...] = ()
    """What was asked for and left out, such as `nr` or `fm=mp4`. Never the text of a URL."""
    edits: tuple[str, ...] = ()
    """The names of the options that ask for more than a size and a format."""


def _with_defaults(record: type, defaults: Mapping[str, Any]) -> dict[str, Option]:
    table = kinds.options_of(record, "-")
    for name, option in table.items():
        default = defaults.get(name.replace("-", "_"))
        if default and isinstance(default, str | int | float):
            table[name] = option._replace(schema={**option.schema, "default": default})
    return table


def _options_of(edit: type[Edit]) -> dict[str, Option]:
    """imgix's older spelling of a name has no hyphen."""
    table = _with_defaults(edit, vars(edit))
    for place, (name, option) in enumerate(table.items()):
        needs = "" if place < edit.switches else next(iter(table))
        table[name] = option.also(*option.aliases, name.replace("-", "")).under(edit.group, needs)
    return table


_OWN = _with_defaults(Options, Options._field_defaults)
_OWN["max_bytes"] = _OWN.pop("max-bytes")  # Ours, spelt as at /images.
_TABLES = _OWN, *map(_options_of, EDITS), ABBREVIATIONS, UNSUPPORTED
IMGIX = Parser({name: table[name] for table in _TABLES for name in table}, "imgix")
_SIZE_AND_FORMAT = {
    *("w", "h", "dpr", "fit", "page", "frame"),
    *("fm", "auto", "q", "score", "lossless", "chromasub", "cs", "max_bytes", "dl"),
}


def parse_options(pairs: Pairs, ignore_unsupported: bool = False) -> Options:
    supported, lacking = sifted(spelt_out(IMGIX.canonical(pairs)))
    if lacking and not ignore_unsupported:
        raise refusal(lacking[0])
    values = IMGIX.parse(supported)
    if not (values.get("w") or values.get("h")):
        values.pop("dpr", None)
    edits = [edit for kind in EDITS if (edit := kind.of(values))]
    return Options(
        **{name: value for name, value in values.items() if name in Options._fields},
        finders=tuple(edit for edit in edits if isinstance(edit, Finder)),
        steps=tuple(edit for edit in edits if isinstance(edit, Step)),
        ignored=lacking,
        edits=_edits_in(values),
    )


def _edits_in(values: Mapping[str, Any]) -> tuple[str, ...]:
    names = [name for name in values.keys() - _SIZE_AND_FORMAT if values[name]]
    if values.get("fit") not in (None, "clip", "max", "outside"):
        names.append("fit")
    if "enhance" in values.get("auto", ()):
        names.append("auto=enhance")
    return tuple(sorted(name.replace("_", "-") for name in names))
