"""The options of the routes under /images, as types that FastAPI parses and documents."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from difflib import SequenceMatcher
from functools import partial
from typing import Annotated, Any, Literal, NamedTuple
from urllib.parse import parse_qsl

from fastapi import Depends, Request, params
from pydantic import BaseModel
from pydantic_core import core_schema

from bmmv import spelling
from bmmv.errors import OptionError
from bmmv.options import METHODS, TUNES
from bmmv.sizes import MAX_SIDE, Region
from bmmv.versions import FORMAT_VERSION
from bmmv_server.store.records import Ref
from bmmv_server.urls import values

MAX_QUERY_BYTES = 4096
PAGE_LENGTH = 50
MAX_PAGE_LENGTH = 1000
MAX_DPR = 10
_FITS = ("inside", "cover", "outside")
_SIGNATURE_NAMES = ("s", "expires", "expires64")
_NEAR, _NEAR_WITH_ITS_VALUE = 0.8, 0.75
"""How alike a name is to an option that it misspells: `widht=a` and `sise=1/4`, not `site=a`."""


class Option(NamedTuple):
    """In `Annotated`, this reads a value as people type it, and describes it in the reference."""

    parse: Callable[[str, str], Any]
    description: str
    schema: Mapping[str, Any]

    def __get_pydantic_core_schema__(self, *_: Any) -> core_schema.CoreSchema:
        def validate(given: Any, info: core_schema.ValidationInfo) -> Any:
            # FastAPI takes a tuple for a list of values, and passes defaults through as well.
            text = given[0] if isinstance(given, list) else given
            return self.parse(text, info.field_name or "") if isinstance(text, str) else text

        return core_schema.with_info_plain_validator_function(validate)

    def __get_pydantic_json_schema__(self, *_: Any) -> dict[str, Any]:
        return {**self.schema, "description": self.description}


Options = Mapping[str, Option]


def _text(parse: Callable[[str, str], Any], description: str, example: str) -> Option:
    return Option(parse, description, {"type": "string", "examples": [example]})


def _whole(description: str, most: int, parse: Callable[[str, str], int] | None = None) -> Option:
    schema = {"type": "integer", "minimum": 1, "maximum": most}
    return Option(parse or partial(spelling.parse_int, most=most), description, schema)


def _number(description: str, most: int) -> Option:
    schema = {"type": "number", "exclusiveMinimum": 0, "maximum": most}
    return Option(partial(values.parse_number, most=most), description, schema)


def _choice(description: str, *choices: str) -> Option:
    schema = {"type": "string", "enum": list(choices)}
    return Option(partial(spelling.parse_choice, choices=choices), description, schema)


def _flag(description: str) -> Option:
    return Option(spelling.parse_bool, description, {"type": "boolean"})


_bytes = partial(_text, spelling.parse_bytes)
_size = partial(_text, spelling.parse_size)
_region = partial(_text, spelling.parse_region, example="0,0,64,48")
_quality = partial(_whole, most=100, parse=spelling.parse_quality)


class UploadQuery(BaseModel):
    quality: Annotated[int | None, _quality("The default looks like the original.")] = None
    max_bytes: Annotated[int | None, _bytes("The longest that the file may be.", "200k")] = None
    lossless: Annotated[bool | None, _flag("Keep every visible pixel exactly.")] = None
    tune: Annotated[str | None, _choice("What the encoder aims for.", *TUNES)] = None
    roi: Annotated[Region | None, _region("x,y,width,height of what sharpens first.")] = None
    method: Annotated[str | None, _choice("The codec.", *METHODS)] = None
    format_version: Annotated[int | None, _whole("The newest to write.", FORMAT_VERSION)] = None
    name: Annotated[str | None, _text(lambda text, _: text, "The image's name.", "a.jpg")] = None


class ListQuery(BaseModel):
    limit: Annotated[int, _whole("Images on a page.", MAX_PAGE_LENGTH)] = PAGE_LENGTH
    cursor: Annotated[
        Ref | None,
        Option(values.parse_cursor, "The `next` of the page before.", {"type": "string"}),
    ] = None


class _PartQuery(BaseModel):
    size: Annotated[str | None, _size("1/64, 1/16, 1/4, full, or 1/256 and so on.", "1/16")] = None
    region: Annotated[Region | None, _region("x,y,width,height in full-size pixels.")] = None
    max_bytes: Annotated[int | None, _bytes("The body is never longer than this.", "8k")] = None


class CutQuery(_PartQuery):
    have: Annotated[str | None, _size("Leave out what this size's cut holds.", "1/64")] = None


class PreviewQuery(_PartQuery):
    width: Annotated[float | None, _number("The width of a box, in pixels.", MAX_SIDE)] = None
    height: Annotated[float | None, _number("The height of a box, in pixels.", MAX_SIDE)] = None
    dpr: Annotated[float | None, _number("Multiplies width and height.", MAX_DPR)] = None
    fit: Annotated[
        str | None, _choice("Inside the box, covering it and cropped, or whole.", *_FITS)
    ] = None
    focus: Annotated[
        tuple[float, float] | Literal["auto"] | None,
        _text(values.parse_focus, "What fit=cover keeps: x,y from 0 to 1, or auto.", "0.3,0.6"),
    ] = None
    quality: Annotated[int | None, _quality("With max_bytes, the highest to try.")] = None
    shrink: Annotated[bool | None, _flag("False: max_bytes lowers only the quality.")] = None
    background: Annotated[
        tuple[int, int, int] | None, _text(spelling.parse_colour, "Under transparency.", "ffffff")
    ] = None
    colour_space: Annotated[
        str | None, _choice("display-p3 keeps colours outside sRGB.", "srgb", "display-p3")
    ] = None
    prefix: Annotated[int | None, _bytes("Decode only so many stored bytes.", "3k")] = None


class FileQuery(PreviewQuery, CutQuery):
    """A cut's options give a cut, and any other a rendition."""


def given(query: BaseModel) -> dict[str, Any]:
    return {name: value for name, value in query if value is not None}


def options_of(model: type[BaseModel]) -> Options:
    return {name: field.metadata[0] for name, field in model.model_fields.items()}


UPLOAD, LIST = options_of(UploadQuery), options_of(ListQuery)
CUT, PREVIEW, FILE = options_of(CutQuery), options_of(PreviewQuery), options_of(FileQuery)


def takes(options: Options, ignore_strays: bool = False) -> params.Depends:
    """Refuses what FastAPI would let pass: unknown names, and one name with two values."""

    async def check(request: Request) -> None:
        parse_query(request.scope["query_string"], options, ignore_strays)

    return Depends(check)  # type: ignore[no-any-return]


def pairs_of(query: bytes) -> list[tuple[str, str]]:
    if len(query) > MAX_QUERY_BYTES:
        raise OptionError(f"the query is longer than {MAX_QUERY_BYTES} bytes; shorten it")
    return parse_qsl(query.decode(errors="replace"), keep_blank_values=True)


def parse_query(query: bytes, options: Options, ignore_strays: bool = False) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, text in pairs_of(query):
        if name in _SIGNATURE_NAMES or (ignore_strays and not _is_meant(name, text, options)):
            continue
        spelling.check_names([name], options)
        value = options[name].parse(text, name)
        if found.setdefault(name, value) != value:
            raise OptionError(f"{name} is given twice, with different values; give it once")
    return found


def _is_meant(name: str, text: str, options: Options) -> bool:
    """Whether this is an option or a near miss of one, and not a cache buster or a tracker."""
    if name in options:
        return True
    letters = re.sub(r"[\W_]|^amp;", "", name[:64].casefold())
    for known, option in options.items():
        matcher = SequenceMatcher(None, letters, known.replace("_", ""))
        if matcher.quick_ratio() < _NEAR_WITH_ITS_VALUE:
            continue
        if matcher.quick_ratio() == 1 or matcher.ratio() >= _NEAR:
            return True
        with suppress(OptionError):
            option.parse(text, known)
            if matcher.ratio() >= _NEAR_WITH_ITS_VALUE:
                return True
    return False
