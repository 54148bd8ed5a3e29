"""The routes that only the gallery uses."""

import asyncio
from functools import partial
from typing import Annotated, Any
from urllib.parse import quote, urlsplit, urlunsplit

from fastapi import APIRouter, Query, Request, Response

from bmmv.errors import Error
from bmmv_server import signing
from bmmv_server.drawing.step import Size
from bmmv_server.errors import NotFoundError
from bmmv_server.providers.places.place import images_and_folders, is_allowed
from bmmv_server.settings import Settings
from bmmv_server.urls.imgix.recipes import recipe_for
from bmmv_server.web.access import OWNER, pass_key
from bmmv_server.web.gallery_listing import listing
from bmmv_server.web.paths import public_prefix
from bmmv_server.web.routes.imgix import requested_options
from bmmv_server.web.services import Services, WithServices

_PAGE_LENGTH = 60

router = APIRouter(prefix="/gallery", include_in_schema=False)


@router.get("/setup", name="page")
async def describe_setup(request: Request, services: WithServices) -> dict[str, Any]:
    settings = services.settings
    is_limited = _limits_offered_urls(settings)
    return {
        "prefix": f"{settings.source_prefix}/".removeprefix("/"),
        "source": services.source is not None,
        "presets": list(settings.presets),
        "signed": settings.signing_key is not None,
        "widths": settings.widths if is_limited and not settings.only_presets else (),
        "only_presets": is_limited and settings.only_presets,
        "needs_pass": settings.signing_key is not None or is_limited,
        "has_pass": signing.has_pass(request.headers, pass_key(settings)),
    }


@router.get("/files", name="page", dependencies=[OWNER])
async def list_files(
    services: WithServices,
    folder: str = "",
    search: str = "",
    after: str = "",
    limit: Annotated[int, Query(ge=1)] = _PAGE_LENGTH,
) -> dict[str, Any]:
    """A folder's path ends in a slash."""
    if services.source is None:
        raise NotFoundError("the server has no source; name one with --source or BMMV_SOURCE")
    if folder and not (folder.endswith("/") and is_allowed(folder[:-1])):
        raise NotFoundError(f"the source has no folder {folder!r}; check the URL")
    places = services.source.origin
    # Where every source has a name, the top folder is in none of them.
    place = places.holding(folder)[0] if folder else places.by_folder.get("", places)
    entries = partial(images_and_folders, places)
    found = await asyncio.to_thread(listing, entries, folder, search, after, limit)
    return {"location": place.name, "can_list": place.can_list, **found._asdict()}


@router.get("/file", name="page", dependencies=[OWNER])
async def describe_file(path: str, services: WithServices) -> dict[str, Any]:
    """Reads it from the source again, so that a file that was replaced shows at once."""
    image = await services.library.find(path, afresh=True)
    facts = image.facts
    return {
        "name": image.name,
        "width": facts.width,
        "height": facts.height,
        "bytes": facts.original_bytes,
        "format": facts.original_format,
        "frames": facts.frames,
        "pages": len(facts.pages),
    }


@router.post("/sizes", name="page", dependencies=[OWNER])
async def measure(path: str, queries: list[str], services: WithServices) -> list[Size | None]:
    """The size of the picture that each query gives a visitor, if any. Nothing is drawn."""
    facts = (await services.library.find(path)).facts
    limits = services.limits if _limits_offered_urls(services.settings) else None

    def size(query: str) -> Size | None:
        try:
            options_for, _ = requested_options(query.encode(), limits, services)
            return recipe_for(options_for(facts), facts).result_size
        except Error:
            return None

    return [size(query) for query in queries]


@router.post("/pass", name="page", dependencies=[OWNER], status_code=204)
async def give_pass(request: Request, response: Response, services: WithServices) -> None:
    """A cookie with which the gallery's own requests need no signature and have no limits."""
    name, value = signing.new_pass(pass_key(services.settings))
    path = f"{public_prefix(request)}/"
    response.set_cookie(
        name, value, signing.PASS_SECONDS, path=path, httponly=True, samesite="strict"
    )


@router.delete("/pass", name="page", status_code=204)
async def take_pass(request: Request, response: Response, services: WithServices) -> None:
    name, _ = signing.new_pass(pass_key(services.settings))
    response.delete_cookie(name, f"{public_prefix(request)}/")


@router.post("/signature", name="page", dependencies=[OWNER])
async def sign_address(address: str, request: Request, services: WithServices) -> dict[str, str]:
    """A signature covers the path that reaches the server, without what a proxy strips."""
    parts, mount = urlsplit(address), quote(request.scope.get("root_path", ""))
    path = mount + parts.path.removeprefix(public_prefix(request))
    signed = urlsplit(signing.sign(urlunsplit(parts._replace(path=path)), _key(services)))
    shown = public_prefix(request) + signed.path.removeprefix(mount)
    return {"address": urlunsplit(signed._replace(path=shown))}


def _limits_offered_urls(settings: Settings) -> bool:
    """With a signing key the gallery signs what it offers, and a signed URL has no limits."""
    return settings.limits_unsigned and settings.signing_key is None


def _key(services: Services) -> str:
    if services.settings.signing_key is None:
        raise NotFoundError("the server signs nothing, since it has no BMMV_SIGNING_KEY")
    return services.settings.signing_key.get_secret_value()
