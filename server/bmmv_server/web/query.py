"""The options of every route: one table serves the parser and the API reference."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from bmmv import spelling
from bmmv.errors import OptionError
from bmmv.options import METHODS, TUNES
from bmmv.sizes import MAX_SIDE
from bmmv_server.store.records import ID_PATTERN, STAMP_PATTERN, Ref

MAX_QUERY_BYTES = 4096
PAGE_LENGTH = 50
MAX_PAGE_LENGTH = 1000
_FITS = ("inside", "cover")


class Option(NamedTuple):
    parse: Callable[[str, str], Any]
    description: str
    schema: Mapping[str, Any]


Options = Mapping[str, Option]


def _parse_cursor(text: str, name: str) -> Ref:
    found = re.fullmatch(rf"({ID_PATTERN})\.({STAMP_PATTERN})", text)
    if not found:
        raise OptionError(f"{name} must be the `next` of an earlier page, not {text!r}")
    return Ref(*found.groups())


def _text(example: str) -> dict[str, Any]:
    return {"type": "string", "examples": [example]}


def _whole(most: int) -> dict[str, Any]:
    return {"type": "integer", "minimum": 1, "maximum": most}


def _choice(choices: tuple[str, ...]) -> dict[str, Any]:
    return {"type": "string", "enum": list(choices)}


def _encode_option(name: str, description: str, schema: dict[str, Any]) -> tuple[str, Option]:
    return name, Option(spelling.ENCODE_PARSERS[name], description, schema)


_FLAG = {"type": "boolean"}
_parse_side = partial(spelling.parse_int, most=MAX_SIDE)
_SIZE = Option(spelling.parse_size, "1/64, 1/16, 1/4, full, or 1/256 and so on.", _text("1/16"))
_REGION = Option(spelling.parse_region, "x,y,width,height in full-size pixels.", _text("0,0,64,48"))
_MAX_BYTES = Option(spelling.parse_bytes, "The body is never longer than this.", _text("8k"))

UPLOAD: Options = dict(
    [
        _encode_option("quality", "The default looks like the original.", _whole(100)),
        _encode_option("max_bytes", "The longest that the stored file may be.", _text("200k")),
        _encode_option("lossless", "Keep every visible pixel exactly.", _FLAG),
        _encode_option("tune", "What the encoder aims for.", _choice(TUNES)),
        _encode_option("roi", "x,y,width,height of what sharpens first.", _text("0,0,64,48")),
        _encode_option("method", "The codec.", _choice(METHODS)),
        ("name", Option(lambda text, _: text, "The image's name.", _text("photo.jpg"))),
    ]
)
LIST: Options = {
    "limit": Option(
        partial(spelling.parse_int, most=MAX_PAGE_LENGTH),
        f"Images on a page; {PAGE_LENGTH} by default.",
        _whole(MAX_PAGE_LENGTH),
    ),
    "cursor": Option(_parse_cursor, "The `next` of the page before.", {"type": "string"}),
}
CUT: Options = {
    "size": _SIZE,
    "region": _REGION,
    "max_bytes": _MAX_BYTES,
    "have": Option(spelling.parse_size, "Leave out what this size's cut holds.", _text("1/64")),
}
PREVIEW: Options = {
    "size": _SIZE,
    "width": Option(_parse_side, "The width of a box, in pixels.", _whole(MAX_SIDE)),
    "height": Option(_parse_side, "The height of a box, in pixels.", _whole(MAX_SIDE)),
    "fit": Option(
        partial(spelling.parse_choice, choices=_FITS),
        "Fit inside the box, or cover it and crop.",
        _choice(_FITS),
    ),
    "region": _REGION,
    "max_bytes": _MAX_BYTES,
    "quality": Option(spelling.parse_quality, "With max_bytes, the highest to try.", _whole(100)),
    "shrink": Option(spelling.parse_bool, "False: max_bytes lowers only the quality.", _FLAG),
    "background": Option(spelling.parse_colour, "Put under transparency.", _text("ffffff")),
    "prefix": Option(spelling.parse_bytes, "Decode only so many stored bytes.", _text("3k")),
}


def parse_query(query: bytes, options: Options) -> dict[str, Any]:
    if len(query) > MAX_QUERY_BYTES:
        raise OptionError(f"the query is longer than {MAX_QUERY_BYTES} bytes; shorten it")
    values: dict[str, Any] = {}
    for name, text in parse_qsl(query.decode(errors="replace"), keep_blank_values=True):
        spelling.check_names([name], options)
        value = options[name].parse(text, name)
        if values.setdefault(name, value) != value:
            raise OptionError(f"{name} is given twice, with different values; give it once")
    return values
