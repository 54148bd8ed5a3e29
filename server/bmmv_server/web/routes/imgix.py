"""The route of imgix's dialect, for files of the source and for uploads."""

import asyncio
import json
from typing import Annotated

from fastapi import APIRouter, Path, Request, Response

from bmmv.errors import BudgetError
from bmmv_server import signing
from bmmv_server.drawing import svg
from bmmv_server.drawing.encoders import NEGOTIATED
from bmmv_server.drawing.facts import Facts
from bmmv_server.pictures.subject import Subject
from bmmv_server.services import Services, WithServices
from bmmv_server.urls.imgix.options import IMGIX, Options, parse_options
from bmmv_server.urls.imgix.output import is_negotiated
from bmmv_server.urls.imgix.recipes import recipe_for
from bmmv_server.urls.parser import pairs_of
from bmmv_server.web.access import READER
from bmmv_server.web.query import documented
from bmmv_server.web.replies.described import bytes_of
from bmmv_server.web.replies.naming import disposition
from bmmv_server.web.replies.negotiation import named_formats

_MEDIA_TYPES = {"svg": svg.MEDIA_TYPE, "ico": "image/x-icon", "pnm": "image/x-portable-anymap"}
_DESCRIBED = bytes_of(*NEGOTIATED, "gif", "bmmv", "blurhash", svg.MEDIA_TYPE, "application/json")
_DESCRIBED = documented(IMGIX, _DESCRIBED)

router = APIRouter(tags=["pictures"], dependencies=[READER], default_response_class=Response)


@router.get("/{path:path}", name="imgix", summary="In imgix's dialect", openapi_extra=_DESCRIBED)
async def get_as_imgix(
    path: Annotated[str, Path(description="A file of the source, or an upload's id.")],
    request: Request,
    services: WithServices,
) -> Response:
    query = request.scope["query_string"]
    options = parse_options(pairs_of(query))
    request.state.expires = signing.check_expiry(query)
    image = await services.library.find(path)
    if options.fm == "json":
        return services.road.ready(request, image, _described(image.facts), "application/json")
    if image.facts.original_format == "svg":
        return await _passed_through(request, image, options, services)
    accepted = named_formats(request.headers.get("accept", "").encode("latin-1"))
    recipe = recipe_for(options, image.facts, accepted)
    vary = is_negotiated(options)
    return services.road.picture(request, image, recipe, vary=vary, download=options.dl)


def _described(facts: Facts) -> bytes:
    """Under imgix's names. Of the file's own metadata, only the credit is told."""
    kind = facts.original_format or "x-bmmv"
    credit = {"Copyright": facts.copyright, "Artist": facts.author}
    fields = {
        "Content-Type": _MEDIA_TYPES.get(kind, f"image/{kind}"),
        "Content-Length": facts.original_bytes and str(facts.original_bytes),
        "PixelWidth": facts.width,
        "PixelHeight": facts.height,
        "ColorModel": "RGB" if facts.channels > 2 else "Gray",
        "HasAlpha": facts.has_alpha,
        "ImageCount": facts.frames,
        "TIFF": {name: text for name, text in credit.items() if text} or None,
    }
    return json.dumps({name: value for name, value in fields.items() if value is not None}).encode()


async def _passed_through(
    request: Request, image: Subject, options: Options, services: Services
) -> Response:
    def read() -> bytes:
        with image.original() as path:
            return path.read_bytes()

    length = image.facts.original_bytes or 0
    if options.max_bytes and length > options.max_bytes:
        raise BudgetError(options.max_bytes, length)
    async with services.budget.reserve("cut", length):
        body = await asyncio.to_thread(read)
    saved_as = disposition(
        "inline" if options.dl is None else "attachment", options.dl or image.name
    )
    headers = {**svg.HEADERS, "content-disposition": saved_as}
    return services.road.ready(request, image, body, svg.MEDIA_TYPE, headers)
