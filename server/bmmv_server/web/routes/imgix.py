"""The route of imgix's dialect, for files of the source and for uploads."""

from collections.abc import Callable
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Path, Request, Response

from bmmv_server import signing
from bmmv_server.drawing import svg
from bmmv_server.drawing.encoders import NEGOTIATED
from bmmv_server.drawing.facts import IGNORED_HEADER, Facts
from bmmv_server.orders import Gzipped, Order
from bmmv_server.urls.imgix.options import IMGIX, Options, parse_options
from bmmv_server.urls.imgix.output import ignored_in, is_negotiated
from bmmv_server.urls.imgix.recipes import recipe_for
from bmmv_server.urls.parser import pairs_of
from bmmv_server.urls.unsigned import Limits
from bmmv_server.web.access import READER
from bmmv_server.web.answers import answer, limits_of, picture
from bmmv_server.web.metadata import metadata
from bmmv_server.web.query import documented
from bmmv_server.web.replies.described import bytes_of
from bmmv_server.web.replies.negotiation import named_formats, weights
from bmmv_server.web.services import Services, WithServices

_DESCRIBED = bytes_of(*NEGOTIATED, "gif", "bmmv", "blurhash", svg.MEDIA_TYPE, "application/json")
_DESCRIBED = documented(IMGIX, _DESCRIBED)

router = APIRouter(tags=["pictures"], dependencies=[READER], default_response_class=Response)


@router.get("/{path:path}", name="imgix", summary="In imgix's dialect", openapi_extra=_DESCRIBED)
async def get_as_imgix(
    path: Annotated[str, Path(description="A file of the source, or an upload's id.")],
    request: Request,
    services: WithServices,
) -> Response:
    query, asked = request.scope["query_string"], dict(request.headers.raw)
    options_for, options = requested_options(query, limits_of(request), services)
    request.state.reader = request.state.reader._replace(expires=signing.check_expiry(query))
    if options.fm == "json":
        return await metadata(request, services, path, options_for)

    def plan(facts: Facts) -> Order:
        recipe = recipe_for(options_for(facts), facts, named_formats(asked.get(b"accept", b"")))
        is_packed = recipe.format == "svg" and weights(asked.get(b"accept-encoding", b"")).get(
            b"gzip"
        )
        return Gzipped(recipe) if is_packed else recipe

    made = await answer(request, services.library, path, plan)
    assert made.body
    ignored = ignored_in(options, made.body.media_type, made.body.headers)
    headers = {IGNORED_HEADER: ", ".join(ignored)} if ignored else {}
    if made.body.media_type == svg.MEDIA_TYPE:
        headers["vary"] = "Accept-Encoding"
    elif is_negotiated(options):
        headers["vary"] = "Accept"
    return picture(request, made, headers, options.dl)


def requested_options(
    query: bytes, limits: Limits | None, services: Services
) -> tuple[Callable[[Facts], Options], Options]:
    """What a reader under these limits gets of an image, and what the URL asks for."""
    own = pairs_of(query)
    preset = services.presets.named_in(own)
    if limits:
        limits.check_imgix(own, bool(preset))
        own = limits.beside_preset(own) if preset else own
    options = parse_options([*preset, *own], services.settings.unsupported == "ignore")
    return partial(limits.imgix, options) if limits and not preset else lambda _: options, options
