"""bmmv's own dialect: an upload's file, cuts, renditions and previews."""

from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from typing import Any

from fastapi import APIRouter, Request, Response

from bmmv.errors import OptionError
from bmmv.spelling import parse_format
from bmmv_server.drawing.encoders import FORMATS, NEGOTIATED
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.errors import NotFoundError
from bmmv_server.orders import Cut
from bmmv_server.urls.images import CUT_NAMES, FILE, PREVIEW, PreviewOptions, recipe_for
from bmmv_server.urls.parser import Parser
from bmmv_server.web.access import READER
from bmmv_server.web.answers import answer, limits_of, picture
from bmmv_server.web.paths import ImageId
from bmmv_server.web.query import documented, options_in
from bmmv_server.web.replies.described import bytes_of
from bmmv_server.web.replies.negotiation import accepted_formats
from bmmv_server.web.services import Services, WithServices

_FILE = documented(FILE, bytes_of("bmmv"))

router = APIRouter(
    prefix="/images/{id:bmmv_id}",
    tags=["pictures"],
    dependencies=[READER],
    default_response_class=Response,
)


@router.get(
    ".bmmv", name="file", summary="The stored file, a cut or a rendition", openapi_extra=_FILE
)
async def get_bmmv(image_id: ImageId, request: Request, services: WithServices) -> Response:
    return await _file(image_id, request, services, streamed=False)


@router.get(
    "/stream", name="stream", summary="The same, in a chunk for each stage", openapi_extra=_FILE
)
async def get_stream(image_id: ImageId, request: Request, services: WithServices) -> Response:
    return await _file(image_id, request, services, streamed=True)


@router.get(
    "/preview",
    name="preview",
    summary="Decoded, in the best format that Accept names",
    openapi_extra=documented(PREVIEW, bytes_of(*NEGOTIATED)),
)
async def get_preview(image_id: ImageId, request: Request, services: WithServices) -> Response:
    wanted = PreviewOptions(**_values(request, PREVIEW)).check()
    accept = request.headers.get("accept", "").encode("latin-1")

    def plan(facts: Facts) -> Recipe:
        formats = accepted_formats(accept, facts.has_alpha and not wanted.background)
        return _recipe(request, wanted, formats, facts)

    made = await answer(request, services.uploads, image_id, plan)
    return picture(request, made, {"vary": "Accept"})


def _preview_in(format_name: str) -> Callable[..., Awaitable[Response]]:
    async def get_in_format(
        image_id: ImageId, request: Request, services: WithServices
    ) -> Response:
        wanted = PreviewOptions(**_values(request, PREVIEW)).check()
        plan = partial(_recipe, request, wanted, [format_name])
        return picture(request, await answer(request, services.uploads, image_id, plan))

    return get_in_format


_PREVIEWS = {name: _preview_in(name) for name in NEGOTIATED}
for _name, _endpoint in _PREVIEWS.items():
    router.get(
        f".{FORMATS[_name].extension}",
        name="preview",
        operation_id=f"get_{FORMATS[_name].extension}",
        summary=f"Decoded, as {FORMATS[_name].media_type}",
        openapi_extra=documented(PREVIEW, bytes_of(_name)),
    )(_endpoint)


@router.get(".{ending}", name="preview", include_in_schema=False)
async def get_by_other_spelling(
    image_id: ImageId, ending: str, request: Request, services: WithServices
) -> Response:
    """Such as .JPG and .jpeg."""
    try:
        name = parse_format(ending, ["bmmv", *NEGOTIATED])
    except OptionError:
        raise NotFoundError(
            f"pictures end in .jxl, .bmmv, .jpg, .webp, .avif or .png, not {'.' + ending!r}"
        ) from None
    if name == "bmmv":
        return await _file(image_id, request, services, streamed=False)
    return await _PREVIEWS[name](image_id, request, services)


async def _file(image_id: str, request: Request, services: Services, streamed: bool) -> Response:
    values = _values(request, FILE)
    drawn = [name for name in values if name not in CUT_NAMES]
    if not streamed:
        request.state.label = "rendition" if drawn else "cut" if values else "file"
    if not drawn:
        cut = Cut(**values) if values else None
        made = await answer(request, services.uploads, image_id, lambda _: cut)
        return picture(request, made, streamed=streamed)
    for name in sorted(values.keys() & {"have", "have_region"}):
        raise OptionError(f"{name} is for cuts, and {drawn[0]} asks for a rendition: give only one")
    # The viewer draws either colour space, so a rendition keeps the stored one.
    wanted = PreviewOptions(**{"colour_space": "display-p3", **values}).check()
    plan = partial(_recipe, request, wanted, ["bmmv"])
    made = await answer(request, services.uploads, image_id, plan)
    return picture(request, made, streamed=streamed)


def _values(request: Request, parser: Parser) -> dict[str, Any]:
    values = options_in(request, parser)
    if limits := limits_of(request):
        limits.check_images(values)
    return values


def _recipe(
    request: Request, wanted: PreviewOptions, formats: Sequence[str], facts: Facts
) -> Recipe:
    limits = limits_of(request)
    return recipe_for(limits.preview(wanted, facts) if limits else wanted, facts, formats)
