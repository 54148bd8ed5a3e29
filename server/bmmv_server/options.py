"""The kinds of value that an option of a URL can have. `urls/parser.py` reads queries with them."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from bmmv import spelling
from bmmv.errors import OptionError

Colour = tuple[int, int, int, int]
"""Red, green, blue and alpha."""
Parse = Callable[[str, str], Any]
"""Takes the text and the option's name."""

MAX_LENGTH = 8192
"""Of a side of the result at /i, and of any length in an edit."""
NUMBER = re.compile(r"([0-9]{1,9}(\.[0-9]{0,20})?|\.[0-9]{1,20})(e-[0-9]{1,2})?")


class Option(NamedTuple):
    """As `Annotated[float, option]`, it makes a field of a class an option of that name."""

    parse: Parse
    description: str
    """For the OpenAPI document, which leaves out an option that has none."""
    schema: Mapping[str, Any] = {"type": "string"}
    aliases: tuple[str, ...] = ()
    group: str = ""
    """The heading that a form shows it under."""
    needs: str = ""
    """What it does nothing without, such as `mark` or `fit=crop`."""

    def also(self, *aliases: str) -> "Option":
        return self._replace(aliases=aliases)

    def under(self, group: str, needs: str = "") -> "Option":
        return self._replace(group=group, needs=needs)


UNREAD = Option(lambda text, _: text, "")
"""For a name that the parser must keep, though other code deals with its text."""


def options_of(record: type, separator: str = "_") -> dict[str, Option]:
    return {
        name.replace("_", separator): kind.__metadata__[0]
        for name, kind in record.__annotations__.items()
        if hasattr(kind, "__metadata__")
    }


def tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().strip()


def string(parse: Parse, description: str, example: str) -> Option:
    return Option(parse, description, {"type": "string", "examples": [example]})


def flag(description: str) -> Option:
    return Option(spelling.parse_bool, description, {"type": "boolean"})


def whole(description: str, most: int, parse: Parse | None = None) -> Option:
    schema = {"type": "integer", "minimum": 1, "maximum": most}
    return Option(parse or partial(spelling.parse_int, most=most), description, schema)


def number(description: str, least: float = 0, most: float | None = None) -> Option:
    def parse(text: str, name: str) -> float:
        value = float(text) if NUMBER.fullmatch(text.strip().removeprefix("-")) else least - 1
        if value < least or (most is not None and value > most):
            span = f"of {least:g} or more" if most is None else f"from {least:g} to {most:g}"
            raise OptionError(f"{name} must be a number {span}, not {text!r}")
        return value

    bounds = {"minimum": least} | ({} if most is None else {"maximum": most})
    return Option(parse, description, {"type": "number", **bounds})


def choice(description: str, *choices: str, spellings: Mapping[str, str] = {}) -> Option:
    def parse(text: str, name: str) -> str:
        return spelling.parse_choice(spellings.get(text.lower(), text), name, choices)

    return Option(parse, description, {"type": "string", "enum": list(choices)})


def list_of(item: Option) -> Option:
    def parse(text: str, name: str) -> tuple[str, ...]:
        return tuple(item.parse(each, name) for each in text.split(",") if each)

    schema = {"type": "string", "format": "list", "examples": item.schema["enum"]}
    return Option(parse, item.description, schema)


def parse_path(text: str, name: str) -> str:
    if re.match(r"(?i)\s*([a-z][a-z0-9+.-]*:)?[/\\]{2}|data:", text):
        raise OptionError(f"{name} must be the path of a file in the source, not a URL: {text!r}")
    if "?" in text:
        raise OptionError(f"{name} must be a path with no options of its own, not {text!r}")
    return text


def path(description: str, parse: Parse = parse_path) -> Option:
    return Option(
        parse, description, {"type": "string", "format": "path", "examples": ["logo.png"]}
    )


def parse_colour(text: str, name: str) -> Colour:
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
        return *spelling.parse_colour(text, name), 255
    except OptionError:
        raise OptionError(
            f"{name} must be a colour's name, or hex RGB, ARGB, RRGGBB or AARRGGBB, not {text!r}"
        ) from None


def colour(description: str) -> Option:
    schema = {"type": "string", "format": "colour", "examples": ["80ff8800"]}
    return Option(parse_colour, description, schema)


def radii(description: str) -> Option:
    """Of the corners: top left, top right, bottom left and bottom right."""
    radius = number("", 0, MAX_LENGTH)

    def parse(text: str, name: str) -> tuple[float, ...]:
        values = tuple(radius.parse(part, name) for part in text.split(","))
        if len(values) not in (1, 4):
            raise OptionError(f"{name} must be one radius or four, such as 20,20,0,0, not {text!r}")
        return values * (4 // len(values))

    return string(parse, description, "20")


def length(description: str, least: float = 0) -> Option:
    return number(description, least, MAX_LENGTH)
