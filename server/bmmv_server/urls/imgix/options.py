"""An imgix query, as values. Nothing here knows the image."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from bmmv.errors import OptionError
from bmmv.spelling import check_names, parse_bool, parse_bytes, parse_choice, parse_colour
from bmmv_server.drawing.recipe import Colour
from bmmv_server.signing import from_base64
from bmmv_server.urls.imgix.lacking import check_supported, lacking

FITS = ("clip", "max", "min", "crop", "fill", "fillmax", "scale", "outside")
CROPS = ("top", "bottom", "left", "right", "center", "faces", "focalpoint", "entropy", "edges")
FORMAT_NAMES = ("jpg", "png", "webp", "avif", "gif", "jxl", "bmmv", "json", "blurhash")

_NUMBER = re.compile(r"([0-9]{1,9}(\.[0-9]{0,20})?|\.[0-9]{1,20})(e-[0-9]{1,2})?")
_ALIASES = {
    "width": "w",
    "height": "h",
    "quality": "q",
    "f": "fit",
    "or": "orient",
    "fillcolor": "fill-color",
}
# `<bmmv-img>` spells these as /images does.
_FIT_ALIASES = {"inside": "max", "cover": "min"}
_FORMAT_ALIASES = {"jpeg": "jpg", "pjpg": "jpg", "png8": "png", "png32": "png"}
_ORIENTATIONS = {"0": 1, "90": 6, "180": 3, "270": 8} | {str(n): n for n in range(1, 9)}
_RECT_WORDS = (("left", "center", "right"), ("top", "middle", "bottom"), ("full",), ("full",))


class Options(NamedTuple):
    """Named as imgix names them."""

    w: float = 0
    """Pixels, or up to 1 a share of the source. 0 leaves it open."""
    h: float = 0
    dpr: float = 1
    ar: float | None = None
    rect: tuple[float | str, ...] | None = None
    fit: str | None = None
    crop: tuple[str, ...] = ()
    fp_x: float = 0.5
    fp_y: float = 0.5
    fp_z: float = 1
    q: int | None = None
    fm: str | None = None
    auto: tuple[str, ...] = ()
    lossless: bool = False
    bg: Colour | None = None
    fill_color: Colour | None = None
    flip: str = ""
    orient: int = 1
    """As EXIF numbers them."""
    blur: float = 0
    sharp: float = 0
    frame: int | None = None
    cs: str = "srgb"
    dl: str | None = None
    max_bytes: int | None = None


def parse_options(pairs: Iterable[tuple[str, str]]) -> Options:
    texts = _gathered(pairs)
    values = {
        name.replace("-", "_"): _PARSERS[name](text, name)
        for name, text in texts.items()
        if name in _PARSERS and text
    }
    options = Options(**values, dl=texts.get("dl"))
    for name in texts:
        # A budget that was ignored for its spelling would go unnoticed.
        if re.fullmatch("max.?bytes?", name, re.IGNORECASE):
            check_names([name], _PARSERS)
    check_supported(texts, options.fit)
    return options


def _gathered(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The last value of each name, but every value of `auto`."""
    texts: dict[str, str] = {}
    for given, text in pairs:
        name = given.removesuffix("64")
        name = _ALIASES.get(name, name)
        if given.endswith("64") and (name in _PARSERS or name in ("dl", "fill")):
            text = from_base64(given, text)
        texts[name] = f"{texts[name]},{text}" if name == "auto" and name in texts else text
    return texts


def _number(least: float = 0, most: float | None = None) -> Callable[[str, str], float]:
    def parse(text: str, name: str) -> float:
        value = float(text) if _NUMBER.fullmatch(text.strip()) else -1
        if value < least or (most is not None and value > most):
            span = f"of {least:g} or more" if most is None else f"from {least:g} to {most:g}"
            raise OptionError(f"{name} must be a number {span}, not {text!r}")
        return value

    return parse


def _ratio(text: str, name: str) -> float:
    sides = [side.strip() for side in (text if ":" in text else f"{text}:1").split(":")]
    if len(sides) != 2 or not all(_NUMBER.fullmatch(side) and float(side) for side in sides):
        raise OptionError(f"{name} must be width:height, such as 16:9, not {text!r}")
    return float(sides[0]) / float(sides[1])


def _rect(text: str, name: str) -> tuple[float | str, ...]:
    parts = [part.strip().lower() for part in text.split(",")]
    if len(parts) == len(_RECT_WORDS):
        rect = tuple(float(part) if _NUMBER.fullmatch(part) else part for part in parts)
        named = zip(rect, _RECT_WORDS, strict=True)
        if all(rect[2:]) and all(isinstance(part, float) or part in words for part, words in named):
            return rect
    raise OptionError(f"{name} must be x,y,width,height, such as 100,50,640,480, not {text!r}")


def _choice(
    choices: Sequence[str], aliases: dict[str, str] | None = None, lacked: Sequence[str] = ()
) -> Callable[[str, str], str]:
    def parse(text: str, name: str) -> str:
        if text.lower().partition(",")[0] in lacked:
            raise lacking(f"{name}={text}")
        return parse_choice((aliases or {}).get(text.lower(), text), name, choices)

    return parse


def _list_of(parse: Callable[[str, str], str]) -> Callable[[str, str], tuple[str, ...]]:
    return lambda text, name: tuple(parse(item, name) for item in text.split(",") if item)


def _colour(text: str, name: str) -> Colour:
    """Alpha comes first, unlike in CSS."""
    digits = text.strip().removeprefix("#").lower()
    if digits == "transparent":
        return 255, 255, 255, 0
    if re.fullmatch("[0-9a-f]{4}", digits):
        digits = "".join(2 * digit for digit in digits)
    if re.fullmatch("[0-9a-f]{8}", digits):
        alpha, red, green, blue = bytes.fromhex(digits)
        return red, green, blue, alpha
    try:
        return *parse_colour(text, name), 255
    except OptionError:
        raise OptionError(
            f"{name} must be a colour's name, or hex RGB, ARGB, RRGGBB or AARRGGBB, not {text!r}"
        ) from None


def _first_frame(text: str, name: str) -> int:
    if text != "1":
        raise lacking(f"{name}={text}")
    return 1


_PARSERS: dict[str, Callable[[str, str], Any]] = {
    "w": _number(),
    "h": _number(),
    "dpr": _number(0.01, 10),
    "ar": _ratio,
    "rect": _rect,
    "fit": _choice(FITS, _FIT_ALIASES, lacked=("clamp", "facearea")),
    "crop": _list_of(_choice(CROPS, {"centre": "center", "middle": "center"})),
    "fp-x": _number(0, 1),
    "fp-y": _number(0, 1),
    "fp-z": _number(1, 100),
    "q": lambda text, name: round(_number(0, 100)(text, name)),
    "fm": _choice(FORMAT_NAMES, _FORMAT_ALIASES, lacked=("jp2", "jxr", "mp4", "webm")),
    "auto": _list_of(_choice(("format", "compress"), lacked=("enhance", "redeye", "true"))),
    "lossless": parse_bool,
    "bg": _colour,
    "fill-color": _colour,
    "flip": _choice(("h", "v", "hv"), {"vh": "hv"}),
    "orient": lambda text, name: _ORIENTATIONS[parse_choice(text, name, list(_ORIENTATIONS))],
    "blur": _number(0, 2000),
    "sharp": _number(0, 100),
    "frame": _first_frame,
    "cs": _choice(("srgb", "origin"), {"tinysrgb": "srgb", "strip": "srgb"}, ("adobergb1998",)),
    "max_bytes": parse_bytes,
}
OPTION_NAMES = (*_PARSERS, "dl")
