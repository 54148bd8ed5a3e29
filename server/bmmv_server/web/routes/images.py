"""bmmv's own dialect: an upload's file, cuts, renditions and previews."""

from collections.abc import Awaitable, Callable
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from bmmv.errors import OptionError
from bmmv.spelling import parse_format
from bmmv_server.drawing.encoders import FORMATS, NEGOTIATED
from bmmv_server.errors import NotFoundError
from bmmv_server.pictures.bodies import CutOptions
from bmmv_server.services import Services, WithServices
from bmmv_server.urls.images import PreviewOptions, recipe_for
from bmmv_server.web import query
from bmmv_server.web.access import READER
from bmmv_server.web.paths import ImageId
from bmmv_server.web.replies.described import bytes_of
from bmmv_server.web.replies.negotiation import accepted_formats

FileQuery = Annotated[query.FileQuery, Query()]
PreviewQuery = Annotated[query.PreviewQuery, Query()]

_FILE = {
    "dependencies": [query.takes(query.FILE, ignore_strays=True)],
    "openapi_extra": bytes_of("bmmv"),
}
_PREVIEW_OPTIONS = query.takes(query.PREVIEW, ignore_strays=True)

router = APIRouter(
    prefix="/images/{id:bmmv_id}",
    tags=["pictures"],
    dependencies=[READER],
    default_response_class=Response,
)


@router.get(".bmmv", name="file", summary="The stored file, a cut or a rendition", **_FILE)  # type: ignore[arg-type]
async def get_bmmv(
    image_id: ImageId, options: FileQuery, request: Request, services: WithServices
) -> Response:
    return await _file(image_id, options, request, services, streamed=False)


@router.get("/stream", name="stream", summary="The same, in a chunk for each stage", **_FILE)  # type: ignore[arg-type]
async def get_stream(
    image_id: ImageId, options: FileQuery, request: Request, services: WithServices
) -> Response:
    return await _file(image_id, options, request, services, streamed=True)


@router.get(
    "/preview",
    name="preview",
    summary="Decoded, in the best format that Accept names",
    dependencies=[_PREVIEW_OPTIONS],
    openapi_extra=bytes_of(*NEGOTIATED),
)
async def get_preview(
    image_id: ImageId, options: PreviewQuery, request: Request, services: WithServices
) -> Response:
    wanted = PreviewOptions(**query.given(options)).check()
    image = await services.library.upload(image_id)
    accept = request.headers.get("accept", "").encode("latin-1")
    formats = accepted_formats(accept, image.facts.has_alpha and not wanted.background)
    recipe = recipe_for(wanted, image.facts, formats)
    return services.road.picture(request, image, recipe, vary=True)


def _preview_in(format_name: str) -> Callable[..., Awaitable[Response]]:
    async def get_in_format(
        image_id: ImageId, options: PreviewQuery, request: Request, services: WithServices
    ) -> Response:
        wanted = PreviewOptions(**query.given(options)).check()
        image = await services.library.upload(image_id)
        return services.road.picture(request, image, recipe_for(wanted, image.facts, [format_name]))

    return get_in_format


_PREVIEWS = {name: _preview_in(name) for name in NEGOTIATED}
for _name, _endpoint in _PREVIEWS.items():
    router.get(
        f".{FORMATS[_name].extension}",
        name="preview",
        operation_id=f"get_{FORMATS[_name].extension}",
        summary=f"Decoded, as {FORMATS[_name].media_type}",
        dependencies=[_PREVIEW_OPTIONS],
        openapi_extra=bytes_of(_name),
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
    taken = query.FILE if name == "bmmv" else query.PREVIEW
    values = query.parse_query(request.scope["query_string"], taken, ignore_strays=True)
    options = query.FileQuery.model_construct(**values)
    if name == "bmmv":
        return await _file(image_id, options, request, services, streamed=False)
    return await _PREVIEWS[name](image_id, options, request, services)


async def _file(
    image_id: str, options: query.FileQuery, request: Request, services: Services, streamed: bool
) -> Response:
    values = query.given(options)
    drawn = [name for name in values if name not in query.CUT]
    if not streamed:
        request.state.label = "rendition" if drawn else "cut" if values else "file"
    if not drawn:
        cut = CutOptions(**values) if values else None
        image = await services.library.upload(image_id)
        return services.road.picture(request, image, cut, streamed=streamed)
    if options.have:
        raise OptionError(f"have is for cuts, and {drawn[0]} asks for a rendition: give only one")
    # The viewer draws either colour space, so a rendition keeps the stored one.
    wanted = PreviewOptions(**{"colour_space": "display-p3", **values}).check()
    image = await services.library.upload(image_id)
    recipe = recipe_for(wanted, image.facts, ["bmmv"])
    return services.road.picture(request, image, recipe, streamed=streamed)
