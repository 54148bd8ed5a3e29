"""The routes of IIIF. An identifier's slashes may arrive unescaped, as many proxies pass them."""

import json
from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Path, Request, Response
from starlette.responses import RedirectResponse

from bmmv.errors import UnsupportedError
from bmmv_server.pictures.subject import Subject
from bmmv_server.services import Services, WithServices
from bmmv_server.urls.iiif.information import CONTEXT, PROFILE, information
from bmmv_server.urls.iiif.recipes import FORMATS, recipe_for
from bmmv_server.web.access import READER
from bmmv_server.web.paths import ADDRESS_HEADERS, public_address
from bmmv_server.web.replies.described import bytes_of
from bmmv_server.web.replies.negotiation import weights

_PREFIX = "/iiif/3"
_LINKED_DATA = f'application/ld+json;profile="{CONTEXT}"'
_PROFILE_LINK = {"link": f'<{PROFILE}>;rel="profile"'}

Identifier = Annotated[str, Path(description="An upload's id, or a path in the source.")]

router = APIRouter(
    prefix=_PREFIX, tags=["IIIF"], dependencies=[READER], default_response_class=Response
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
    image = await _find(identifier, services)
    document = information(_base(identifier, request), image.facts.width, image.facts.height)
    accepted = weights(request.headers.get("accept", "").encode("latin-1"))
    plain = accepted.get(b"application/json", 0) > accepted.get(b"application/ld+json", 0)
    varied = ["Accept", *([] if services.settings.public_url else ADDRESS_HEADERS)]
    return services.road.ready(
        request,
        image,
        json.dumps(document).encode(),
        "application/json" if plain else _LINKED_DATA,
        {**_PROFILE_LINK, "vary": ", ".join(varied)},
    )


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
    if b"/" not in request.scope["raw_path"].partition(f"{_PREFIX}/".encode())[2]:
        # Every slash was escaped, so this is the base address of a file in a deep folder.
        whole = f"{identifier}/{region}/{size}/{rotation}/{quality}.{ending}"
        return await get_iiif_base(whole, request, services)
    image = await _find(identifier, services)
    shape = image.facts.width, image.facts.height
    recipe = recipe_for(shape, region, size, rotation, quality, ending)
    return services.road.picture(request, image, recipe, headers=_PROFILE_LINK)


@router.get("/{identifier:path}", name="iiif", summary="Redirect to info.json", status_code=303)
async def get_iiif_base(
    identifier: Identifier, request: Request, services: WithServices
) -> Response:
    identifier = identifier.removesuffix("/")
    await _find(identifier, services)
    return RedirectResponse(f"{_base(identifier, request)}/info.json", 303)


async def _find(identifier: str, services: Services) -> Subject:
    image = await services.library.find(identifier)
    if image.facts.original_format == "svg":
        raise UnsupportedError("an SVG has no pixels to serve by IIIF; save it as a PNG")
    return image


def _base(identifier: str, request: Request) -> str:
    return f"{public_address(request)}{_PREFIX}/{quote(identifier, safe='')}"
