"""Options as people type them, on a command line or in a query.

Each parser takes the text and the option's name, and refuses with an OptionError that says what
would be right. Text with two plausible meanings is refused, never guessed at.
"""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches
from fractions import Fraction
from typing import Any

from bmmv.errors import OptionError
from bmmv.options import METHODS, TUNES, EncodeOptions, check_region, check_whole
from bmmv.sizes import Region, size_name, size_reduction
from bmmv.versions import FORMAT_VERSION

_PIXEL_UNITS = {"": 1, "k": 1000, "m": 1000**2, "g": 1000**3}
_BYTE_UNITS = _PIXEL_UNITS | {"ki": 1024, "mi": 1024**2, "gi": 1024**3}
_WHOLE = r"[0-9]{1,18}|[1-9][0-9]{0,2}(?:[,_' ][0-9]{3}){1,5}"
_AMOUNT = re.compile(rf"(?P<whole>{_WHOLE})?(?P<fraction>\.[0-9]{{1,9}})? ?(?P<unit>[a-z]*)")
_TRUE = ("true", "yes", "on", "1")
_FALSE = ("false", "no", "off", "0")
_FORMAT_ALIASES = {"jpg": "jpeg", "jpe": "jpeg", "jfif": "jpeg", "tif": "tiff"}


def parse_bytes(text: str, name: str = "max_bytes") -> int:
    """8000, 8,000, 8k, 8KB and 8 kB are 8,000 bytes; 8KiB is 8,192."""
    wanted = "bytes above zero, such as 8000, 8k, 1.5MB or 64KiB"
    return _amount(text, name, "(b|bytes?)$", _BYTE_UNITS, wanted)


def parse_pixels(text: str, name: str = "max_pixels") -> int:
    """300000000, 300M or 300 MP."""
    return _amount(text, name, "(px?|pixels?)$", _PIXEL_UNITS, "pixels above zero, such as 300M")


def parse_int(text: str, name: str, least: int = 1, most: int | None = None) -> int:
    tidy = _tidy(text)
    number = _digits(tidy) if re.fullmatch(_WHOLE, tidy) else text
    return check_whole(number, name, least, most)


def parse_quality(text: str, name: str = "quality") -> int:
    return parse_int(text.strip().removesuffix("%"), name, 1, 100)


def parse_size(text: str, name: str = "size") -> str:
    """A size by its own name, from 1/4, 1%2F4, FULL or 1/1."""
    tidy = _tidy(text).replace(" ", "").replace("%2f", "/").replace("\N{FRACTION SLASH}", "/")
    return size_name(size_reduction("full" if tidy == "1/1" else tidy, name))


def parse_region(text: str, name: str = "region") -> Region:
    """x,y,width,height, with or without spaces and brackets, or WIDTHxHEIGHT+X+Y."""
    tidy = _tidy(text).replace("%2c", ",").strip("()[] ")
    number = "([0-9]{1,9})"
    if found := re.fullmatch("(?: ?[,;] ?| )".join([number] * 4), tidy):
        x, y, width, height = map(int, found.groups())
    # A plus sign in a query arrives as a space.
    elif found := re.fullmatch(f"{number}x{number}[+ ]{number}[+ ]{number}", tidy):
        width, height, x, y = map(int, found.groups())
    else:
        raise OptionError(
            f"{name} must be x,y,width,height in whole pixels, such as 100,50,640,480, not {text!r}"
        )
    return check_region((x, y, width, height), name)


def parse_bool(text: str, name: str) -> bool:
    """A name with no value, as in `?lossless`, is true."""
    tidy = _tidy(text)
    if tidy not in ("", *_TRUE, *_FALSE):
        raise OptionError(f"{name} must be true or false, not {text!r}")
    return tidy not in _FALSE


def parse_choice(text: str, name: str, choices: Sequence[str]) -> str:
    tidy = _tidy(text).replace("_", "-")
    if tidy not in choices:
        raise OptionError(
            f"{name} must be one of {', '.join(choices)}, not {text!r}{_hint(tidy, choices)}"
        )
    return tidy


def parse_format(text: str, choices: Sequence[str], name: str = "format") -> str:
    """An image format from its name or suffix: .JPG, jpg and .jpeg are all "jpeg"."""
    tidy = _tidy(text).removeprefix(".")
    return parse_choice(_FORMAT_ALIASES.get(tidy, tidy), name, choices)


def parse_colour(text: str, name: str = "background") -> tuple[int, int, int]:
    """A CSS colour, or its hex digits alone, since # would end a URL."""
    from PIL import ImageColor

    tidy = _tidy(text)
    if re.fullmatch("[0-9a-f]{3}|[0-9a-f]{6}", tidy):
        tidy = f"#{tidy}"
    try:
        red, green, blue, *alpha = ImageColor.getrgb(tidy)
        if max(red, green, blue) <= 255 and alpha in ([], [255]):
            return red, green, blue
    except ValueError:
        pass
    raise OptionError(f"{name} must be an opaque colour, such as white or ff8800, not {text!r}")


def check_names(given: Iterable[str], valid: Collection[str]) -> None:
    """Refuse the first option that is not one of `valid`."""
    for name in given:
        if name not in valid:
            listed = f"the options are {', '.join(valid)}" if valid else "there are no options here"
            raise OptionError(f"unknown option {name!r}{_hint(_tidy(name), valid)}; {listed}")


ENCODE_PARSERS: Mapping[str, Callable[[str, str], Any]] = {
    "quality": parse_quality,
    "max_bytes": parse_bytes,
    "lossless": parse_bool,
    "tune": lambda text, name: parse_choice(text, name, TUNES),
    "roi": parse_region,
    "method": lambda text, name: parse_choice(text, name, METHODS),
    "format_version": lambda text, name: parse_int(text, name, 1, FORMAT_VERSION),
}


def parse_encode_options(texts: Mapping[str, str]) -> EncodeOptions:
    check_names(texts, ENCODE_PARSERS)
    return EncodeOptions(**{name: ENCODE_PARSERS[name](text, name) for name, text in texts.items()})


def _tidy(text: str) -> str:
    """Fold case, full-width characters and every kind of space."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _digits(whole: str) -> int:
    return int(re.sub("[^0-9]", "", whole))


def _amount(text: str, name: str, noun: str, units: Mapping[str, int], wanted: str) -> int:
    """A number times its unit, rounded down. `noun` matches the word for what is counted."""
    if found := _AMOUNT.fullmatch(_tidy(text)):
        unit, whole = units.get(re.sub(noun, "", found["unit"]), 0), found["whole"] or "0"
        # In much of the world 8.000 is eight thousand and 1,500k is one and a half thousand.
        ambiguous = found["fraction"] if unit == 1 else "," in whole
        count = int((_digits(whole) + Fraction(found["fraction"] or 0)) * unit)
        if count and not ambiguous:
            return count
    raise OptionError(f"{name} must be a number of {wanted}, not {text!r}")


def _hint(text: str, choices: Iterable[str]) -> str:
    close = get_close_matches(text[:64], list(choices), n=1)
    return f" (did you mean {close[0]}?)" if close else ""
