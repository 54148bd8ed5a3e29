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

NUMBER = re.compile(r"([0-9]{1,9}(\.[0-9]{0,20})?|\.[0-9]{1,20})(e-[0-9]{1,2})?")


class Option(NamedTuple):
    """As `Annotated[float, option]`, it makes a field of a class an option of that name."""

    parse: Parse
    description: str
    """For the OpenAPI document, which leaves out an option that has none."""
    schema: Mapping[str, Any] = {"type": "string"}
    aliases: tuple[str, ...] = ()

    def also(self, *aliases: str) -> "Option":
        return self._replace(aliases=aliases)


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
        value = float(text) if NUMBER.fullmatch(text.strip()) else -1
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

    return Option(parse, item.description, {"type": "string", "examples": item.schema["enum"]})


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


colour = partial(string, parse_colour, example="80ff8800")
