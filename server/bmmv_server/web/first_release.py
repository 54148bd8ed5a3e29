"""Names that the first release had under `web`, for programs that import them.

The server uses none of them. Each is built on what has replaced it.
"""

import re
from functools import cache
from typing import NamedTuple

from fastapi import FastAPI
from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from bmmv.errors import OptionError
from bmmv.spelling import parse_format
from bmmv_server.errors import NotFoundError
from bmmv_server.jobs.budget import Budget
from bmmv_server.pictures.bodies import Bodies
from bmmv_server.pictures.bodies import CutOptions as CutOptions
from bmmv_server.pictures.catalogue import Catalogue
from bmmv_server.pictures.library import Library
from bmmv_server.previews.formats import NEGOTIATED
from bmmv_server.previews.plan import PreviewOptions, recipe_for
from bmmv_server.replies import sending
from bmmv_server.replies.described import NEEDS_KEY as NEEDS_KEY
from bmmv_server.replies.described import bytes_of
from bmmv_server.replies.negotiation import accepted_formats
from bmmv_server.replies.outgoing import Outgoing
from bmmv_server.replies.picture import Content, Picture, Suppliers
from bmmv_server.replies.problems import no_such_image
from bmmv_server.requests import query
from bmmv_server.requests.paths import IS_ID as IS_ID
from bmmv_server.settings import Settings
from bmmv_server.store.blobs import Blobs
from bmmv_server.web.api import ROUTERS
from bmmv_server.web.methods import RouteTable

PICTURE_PATH = re.compile(r"/images/([^/.]+)(\.[^/]*|/stream|/preview)\Z")
LIST, UPLOAD = (
    NEEDS_KEY
    | {
        "parameters": [
            {"name": name, "in": "query", "schema": option.schema}
            for name, option in options.items()
        ]
    }
    for options in (query.LIST, query.UPLOAD)
)
ORIGINAL = NEEDS_KEY | bytes_of("application/octet-stream")


class Address(NamedTuple):
    id: str
    route: str
    options: CutOptions | PreviewOptions | None
    format: str | None = None


def parse_address(image_id: str, ending: str, query_string: bytes) -> Address:
    if not IS_ID(image_id):
        raise no_such_image()
    if ending.lower() in (".bmmv", "/stream"):
        values = query.parse_query(query_string, query.CUT)
        route = "stream" if ending == "/stream" else "cut" if values else "file"
        return Address(image_id, route, CutOptions(**values) if values else None)
    try:
        format_name = None if ending == "/preview" else parse_format(ending, NEGOTIATED)
    except OptionError as error:
        raise NotFoundError(str(error)) from None
    options = PreviewOptions(**query.parse_query(query_string, query.PREVIEW)).check()
    return Address(image_id, "preview", options, format_name)


class Pictures:
    def __init__(
        self, catalogue: Catalogue, bodies: Bodies, blobs: Blobs, settings: Settings
    ) -> None:
        outgoing = Outgoing(Budget(settings), blobs.scratch, settings.memory_bytes)
        self._suppliers = Suppliers(Library(catalogue, None), bodies, outgoing, blobs)
        caching = b"public, max-age=31536000, s-maxage=%d, immutable"
        self._headers = [
            (b"cache-control", caching % settings.shared_cache_seconds),
            (b"accept-ranges", b"bytes"),
            *sending.SHARED,
        ]

    async def answer(
        self, address: Address, scope: Scope, receive: Receive, send: Send
    ) -> tuple[int, int]:
        image, headers = await self._suppliers.library.upload(address.id), self._headers.copy()
        content: Content
        if isinstance(options := address.options, PreviewOptions):
            accept = dict(scope["headers"]).get(b"accept", b"")
            formats = accepted_formats(accept, image.facts.has_alpha and not options.background)
            content = recipe_for(
                options, image.facts, [address.format] if address.format else formats
            )
            headers += [] if address.format else [(b"vary", b"Accept")]
        else:
            content = options
        picture = Picture(self._suppliers, image, content, headers, address.route == "stream")
        return await picture.answer(scope, receive, send, scope["method"] == "HEAD")


def allowed_methods(path: str) -> tuple[str, ...]:
    return _routes(False).allowed_methods(path)


def open_to_other_origins(method: str, path: str, keyed: bool) -> bool:
    return _routes(keyed).find(method, path).shared


def answer_options(path: str, request: Headers, keyed: bool) -> Response:
    return _routes(keyed).answer_options(path, request)


def without_comments(script: bytes) -> bytes:
    lines = re.sub(rb"(?m)^ *(?://.*|/\*(?:(?!\*/)[\s\S])*\*/)\n", b"", script)
    return re.sub(rb"(?m)^\s+", b"", lines)


@cache
def _routes(keyed: bool) -> RouteTable:
    api = FastAPI(openapi_url=None)
    for router in ROUTERS:
        api.include_router(router)
    return RouteTable(api.routes, keyed)
