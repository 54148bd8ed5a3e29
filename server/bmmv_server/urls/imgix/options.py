"""An imgix query, as values. Nothing here knows the image."""

from typing import Annotated, NamedTuple

from bmmv.errors import OptionError
from bmmv.spelling import parse_bytes
from bmmv_server import options as kinds
from bmmv_server.drawing.edits import STEPS
from bmmv_server.drawing.step import Step
from bmmv_server.options import NUMBER, Colour, choice, colour, flag, list_of, number, string
from bmmv_server.urls.imgix.unsupported import UNSUPPORTED, refusal, sifted
from bmmv_server.urls.parser import Pairs, Parser

FITS = ("clip", "max", "min", "crop", "fill", "fillmax", "scale", "outside")
ORIENTATIONS = {"0": 1, "90": 6, "180": 3, "270": 8} | {str(n): n for n in range(1, 9)}
_RECT_WORDS = (("left", "center", "right"), ("top", "middle", "bottom"), ("full",), ("full",))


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
_AUTO = choice("Left to the server.", "format", "compress")
_COLOUR_SPACE = choice(
    "origin keeps Display P3.",
    *("srgb", "origin"),
    spellings={"tinysrgb": "srgb", "strip": "srgb"},
)


class Options(NamedTuple):
    """Named as imgix names them. The options of an edit are in its step."""

    w: Annotated[float, number("Pixels, or up to 1 a fraction of the source.").also("width")] = 0
    h: Annotated[float, number("Pixels, or up to 1 a fraction of the source.").also("height")] = 0
    dpr: Annotated[float, number("Multiplies w and h.", 0.01, 10)] = 1
    ar: Annotated[float | None, string(_ratio, "The shape, under crop or fill.", "16:9")] = None
    rect: Annotated[tuple[float | str, ...], string(_rect, "Of the source.", "0,0,64,48")] = ()
    fit: Annotated[str | None, _FIT.also("f")] = None
    crop: Annotated[tuple[str, ...], list_of(_CROP)] = ()
    fp_x: Annotated[float, number("The focal point, from the left.", 0, 1)] = 0.5
    fp_y: Annotated[float, number("The focal point, from the top.", 0, 1)] = 0.5
    fp_z: Annotated[float, number("Zooms in on the focal point.", 1, 100)] = 1
    fill_color: Annotated[Colour | None, colour("What fit=fill pads with.").also("fillcolor")] = (
        None
    )
    flip: Annotated[str, choice("Mirrors it.", "h", "v", "hv", spellings={"vh": "hv"})] = ""
    orient: Annotated[str, choice("As in Exif, or degrees.", *ORIENTATIONS).also("or")] = "0"
    frame: Annotated[int | None, kinds.whole("A still of an animation.", 1)] = None
    fm: Annotated[str | None, _FORMAT] = None
    auto: Annotated[tuple[str, ...], list_of(_AUTO)] = ()
    q: Annotated[float | None, number("The quality.", 0, 100).also("quality")] = None
    score: Annotated[float | None, number("The look, as a SSIMULACRA 2 score.", 1, 100)] = None
    lossless: Annotated[bool, flag("Keep every pixel exactly.")] = False
    chromasub: Annotated[str | None, choice("For JPEG and AVIF.", "444", "422", "420")] = None
    cs: Annotated[str | None, _COLOUR_SPACE] = None
    max_bytes: Annotated[int | None, string(parse_bytes, "The longest body.", "8k")] = None
    dl: Annotated[str | None, string(lambda text, _: text, "A download's name.", "a.jpg")] = None
    steps: tuple[Step, ...] = ()
    ignored: tuple[str, ...] = ()
    """What was asked for and left out, such as `nr` or `fm=mp4`. Never the text of a URL."""


_TABLES = [kinds.options_of(Options, "-"), *(kinds.options_of(step, "-") for step in STEPS)]
_TABLES[0]["max_bytes"] = _TABLES[0].pop("max-bytes")  # Ours, spelt as at /images.
IMGIX = Parser({name: table[name] for table in (*_TABLES, UNSUPPORTED) for name in table}, "imgix")
PICTURE_NAMES = frozenset(IMGIX.options) - {"dl"}
"""The canonical names that can change a picture."""


def parse_options(pairs: Pairs, ignore_unsupported: bool = False) -> Options:
    supported, lacking = sifted(IMGIX.canonical(pairs))
    if lacking and not ignore_unsupported:
        raise refusal(lacking[0])
    values = IMGIX.parse(supported)
    steps = (step.of(values) for step, table in zip(STEPS, _TABLES[1:], strict=True) if table)
    own = {name: value for name, value in values.items() if name in Options._fields}
    return Options(**own, steps=tuple(step for step in steps if step), ignored=lacking)
