"""What the address of a picture asks for."""

import re
from functools import lru_cache
from typing import NamedTuple

from bmmv.errors import OptionError
from bmmv.sizes import Region
from bmmv.spelling import parse_format
from bmmv_server.errors import NotFoundError
from bmmv_server.previews.formats import FORMATS
from bmmv_server.previews.plan import PreviewOptions
from bmmv_server.store.records import ID_PATTERN
from bmmv_server.web import query
from bmmv_server.web.problems import no_such_image

PICTURE_PATH = re.compile(r"/images/([^/.]+)(\.[^/]*|/stream|/preview)\Z")
IS_ID = re.compile(ID_PATTERN).fullmatch


class CutOptions(NamedTuple):
    size: str | None = None
    region: Region | None = None
    max_bytes: int | None = None
    have: str | None = None


class Address(NamedTuple):
    id: str
    route: str
    """file, cut, stream or preview."""
    options: CutOptions | PreviewOptions | None
    """None for the stored file."""
    format: str | None = None
    """None where `Accept` chooses."""


@lru_cache(maxsize=4096)
def parse_address(image_id: str, ending: str, query_string: bytes) -> Address:
    if not IS_ID(image_id):
        raise no_such_image()
    if ending.lower() in (".bmmv", "/stream"):
        values = query.parse_query(query_string, query.CUT)
        route = "stream" if ending == "/stream" else "cut" if values else "file"
        return Address(image_id, route, CutOptions(**values) if values else None)
    try:
        format_name = None if ending == "/preview" else parse_format(ending, list(FORMATS))
    except OptionError:
        raise NotFoundError(
            f"pictures end in .bmmv, .jpg, .webp, .avif or .png, not {ending!r}"
        ) from None
    options = PreviewOptions(**query.parse_query(query_string, query.PREVIEW)).check()
    return Address(image_id, "preview", options, format_name)
