"""The kinds of value that a setting takes, read as people type them in a variable or a file."""

import ipaddress
import json
import re
from collections.abc import Callable
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field
from pydantic_settings import NoDecode

from bmmv.spelling import parse_bytes, parse_pixels

NAME_PATTERN = "[A-Za-z0-9_][A-Za-z0-9._-]*"
"""Of a source or a preset."""
YEAR_SECONDS = 365 * 24 * 3600
"""The longest that anything is cached for."""


def _spelt(parse: Callable[[str, str], int]) -> BeforeValidator:
    return BeforeValidator(lambda value: parse(value, "it") if isinstance(value, str) else value)


def _path_prefix(text: str) -> str:
    """With a slash first and none last, so that / becomes empty."""
    prefix = f"/{text.strip().strip('/')}".rstrip("/")
    if not re.fullmatch(r"(/[A-Za-z0-9_~-][A-Za-z0-9._~-]*)*", prefix):
        raise ValueError(f"it is a path of letters, digits and -._~, such as /i, not {text!r}")
    return prefix


def _base_url(text: str) -> str:
    if not re.fullmatch(r"https?://[!$-.0-9:=A-~]+(/[!$->@-~]*)?", text.strip()):
        raise ValueError(f"it is a URL such as https://example.org/media, not {text!r}")
    return text.strip().rstrip("/")


def _items(value: Any) -> Any:
    """A variable gives a list as JSON, or with commas or spaces between its items."""
    if not isinstance(value, str):
        return value
    return (
        json.loads(value)
        if re.match(r'\s*\[\s*("|[0-9]+\s*[],])', value)
        else value.replace(",", " ").split()
    )


def _named(value: Any) -> Any:
    """A variable gives a table as JSON, or as NAME=VALUE with semicolons between."""
    if isinstance(value, str) and value.lstrip().startswith("{"):
        value = json.loads(value)
    elif isinstance(value, str):
        value = dict(item.strip().partition("=")[::2] for item in value.split(";") if item.strip())
    for name, text in value.items() if isinstance(value, dict) else ():
        if not re.fullmatch(NAME_PATTERN, name):
            raise ValueError(f"a name has only letters, digits and ._-, unlike {name!r}")
        if text == "":
            raise ValueError(f"{name} has no value")
    return value


def _network(text: str) -> str:
    return str(ipaddress.ip_network(text, strict=False))


def _origin(text: str) -> str:
    if not re.fullmatch(r"\*|null|https?://[^/\s*]+/?", text, re.IGNORECASE):
        raise ValueError(f"each is an origin such as https://example.org, or *, not {text!r}")
    return text.lower().rstrip("/")


Bytes = Annotated[int, _spelt(parse_bytes), Field(gt=0)]
BytesOrZero = Annotated[
    int, _spelt(lambda text, name: 0 if text == "0" else parse_bytes(text, name)), Field(ge=0)
]
Pixels = Annotated[int, _spelt(parse_pixels), Field(gt=0)]
Count = Annotated[int, Field(gt=0)]
Seconds = Annotated[float, Field(gt=0, le=86_400)]
LongSeconds = Annotated[float, Field(ge=0, le=YEAR_SECONDS)]
PathPrefix = Annotated[str, AfterValidator(_path_prefix)]
BaseUrl = Annotated[str, AfterValidator(_base_url)]
Named = Annotated[dict[str, str], NoDecode, BeforeValidator(_named)]
_LIST = BeforeValidator(_items)
Networks = Annotated[tuple[Annotated[str, AfterValidator(_network)], ...], NoDecode, _LIST]
Origins = Annotated[tuple[Annotated[str, AfterValidator(_origin)], ...], NoDecode, _LIST]
Widths = Annotated[
    tuple[Annotated[int, Field(ge=2, le=8192)], ...],
    NoDecode,
    _LIST,
    AfterValidator(lambda widths: tuple(sorted(set(widths)))),
]
