"""The routes of IIIF. An identifier's slashes may arrive unescaped, as many proxies pass them."""

import json
from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Path, Request, Response
from starlette.responses import RedirectResponse

from bmmv.errors import UnsupportedError
from bmmv_server.cache.bodies import Body
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.limits import checked
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.urls.iiif.information import CONTEXT, PROFILE, information
from bmmv_server.urls.iiif.recipes import FORMATS, recipe_for
from bmmv_server.web.access import READER
from bmmv_server.web.answers import answer, document, limits_of, picture
from bmmv_server.web.paths import ADDRESS_HEADERS, IIIF_PREFIX, escaped_identifier, public_address
from bmmv_server.web.replies.described import bytes_of
from bmmv_server.web.replies.negotiation import weights
from bmmv_server.web.services import WithServices

_LINKED_DATA = f'application/ld+json;profile="{CONTEXT}"'
_PROFILE_LINK = {"link": f'<{PROFILE}>;rel="profile"'}

Identifier = Annotated[str, Path(description="An upload's id, or a path in the source.")]

router = APIRouter(
    prefix=IIIF_PREFIX, tags=["IIIF"], dependencies=[READER], default_response_class=Response
)


@router.get(
    "/{identifier:path}/info.json",
    name="iiif",
    summary="Describe an image",
    openapi_extra=bytes_of("application/ld+json", "application/json"),
)
async def get_iiif_information(
    identifier: Identifier, request: Request, services: WithServices
) -> Response:
    found = await answer(request, services.library, identifier)
    fields = information(_base(identifier, request), *_size(found.images[0].facts))
    accepted = weights(request.headers.get("accept", "").encode("latin-1"))
    plain = accepted.get(b"application/json", 0) > accepted.get(b"application/ld+json", 0)
    varied = ["Accept", *([] if services.settings.public_url else ADDRESS_HEADERS)]
    body = Body.of(json.dumps(fields).encode(), "application/json" if plain else _LINKED_DATA)
    return document(request, found, body, {**_PROFILE_LINK, "vary": ", ".join(varied)})


@router.get(
    "/{identifier:path}/{region}/{size}/{rotation}/{quality}.{format}",
    name="iiif",
    summary="A region, at a size",
    openapi_extra=bytes_of(*FORMATS.values()),
)
async def get_iiif_picture(
    identifier: Identifier,
    region: Annotated[str, Path(examples=["full"])],
    size: Annotated[str, Path(examples=["max"])],
    rotation: Annotated[str, Path(examples=["0"])],
    quality: Annotated[str, Path(examples=["default"])],
    ending: Annotated[str, Path(alias="format", examples=["jpg"])],
    request: Request,
    services: WithServices,
) -> Response:
    if whole := escaped_identifier(request):
        return await get_iiif_base(whole, request, services)

    def plan(facts: Facts) -> Recipe:
        recipe = recipe_for(_size(facts), region, size, rotation, quality, ending)
        if limits := limits_of(request):
            limits.check_iiif(recipe, facts)
        return checked(recipe, facts)

    made = await answer(request, services.library, identifier, plan)
    return picture(request, made, _PROFILE_LINK)


@router.get("/{identifier:path}", name="iiif", summary="Redirect to info.json", status_code=303)
async def get_iiif_base(
    identifier: Identifier, request: Request, services: WithServices
) -> Response:
    identifier = identifier.removesuffix("/")
    _size((await services.library.find(identifier)).facts)
    return RedirectResponse(f"{_base(identifier, request)}/info.json", 303)


def _size(facts: Facts) -> tuple[int, int]:
    if facts.original_format == "svg":
        raise UnsupportedError("an SVG has no pixels to serve by IIIF; save it as a PNG")
    return facts.width, facts.height


def _base(identifier: str, request: Request) -> str:
    return f"{public_address(request)}{IIIF_PREFIX}/{quote(identifier, safe='')}"
