"""Who may read pictures, and who may upload, list, delete and fetch originals."""

import hashlib
import hmac
from collections.abc import Awaitable, Callable
from contextlib import suppress
from inspect import isawaitable
from typing import Literal, NamedTuple

from fastapi import Depends, Request
from starlette.datastructures import Headers

from bmmv_server import signing
from bmmv_server.errors import ForbiddenError, ForeignSiteError, KeyNeededError, SignatureError
from bmmv_server.providers.places.place import canonical
from bmmv_server.providers.uploads import IS_ID
from bmmv_server.settings import Settings
from bmmv_server.web.clients import address_in
from bmmv_server.web.foreign import foreign_site, names_loopback
from bmmv_server.web.paths import image_in

Action = Literal["read", "write"]
Authorize = Callable[[Request, Action], Awaitable[bool] | bool]


class Reader(NamedTuple):
    """What `READER` leaves in `request.state.reader`."""

    personal: bool = False
    """The answer depends on who asks, so no shared cache may keep it."""
    expires: int | None = None
    limited: bool = False
    """`widths` and `only_presets` apply."""
    exempt: bool = False
    """They would apply to others, so this browser must not reuse the answer as a visitor."""
    local: bool = False
    """A browser may show the answer only on this machine's own pages."""


async def require_owner(request: Request) -> None:
    settings = request.app.state.services.settings
    request.state.image = image_in(request)
    if request.app.state.authorize:
        await _ask(request, "write")
        return
    check_owner(request.headers, settings)
    if not settings.api_key and _is_remote(request):
        raise ForeignSiteError(
            "with no key, this is allowed only from the server's own machine; set BMMV_API_KEY, "
            "or give create_app an authorize"
        )


async def require_reader(request: Request) -> None:
    settings = request.app.state.services.settings
    request.state.image = image = image_in(request)
    if has_hook := bool(request.app.state.authorize):
        await _ask(request, "read")
    reader = await _reader(request, settings)
    # Nobody can guess an upload's id, but anybody can guess a path.
    local = not (has_hook or settings.api_key or settings.signing_key or IS_ID(image or ""))
    if local and (site := foreign_site(request.scope, settings)):
        raise ForeignSiteError(
            f"this server has no key, so pages whose origin is {site!r} may not read its pictures; "
            "serve the page from localhost, or add that origin to BMMV_ALLOWED_ORIGINS"
        )
    request.state.reader = reader._replace(personal=reader.personal or has_hook, local=local)


async def _reader(request: Request, settings: Settings) -> Reader:
    query = request.scope["query_string"]
    if settings.signing_key and (not settings.unsigned or b"&s=" in b"&" + query):
        key = settings.signing_key.get_secret_value()
        try:
            return Reader(expires=signing.check(request.scope["raw_path"], query, key))
        except SignatureError:
            if await _has_pass(request, settings) or await _is_owner_by_key(request):
                return Reader(personal=True)
            raise
    if not settings.limits_unsigned:
        return Reader()
    claims_key = "authorization" in request.headers and settings.api_key
    if await _has_pass(request, settings) or (claims_key and await _is_owner(request)):
        return Reader(personal=True, exempt=True)
    return Reader(limited=True)


def pass_key(settings: Settings) -> str:
    """What seals the gallery's pass. A server with no secret also checks who shows the pass."""
    secret = settings.signing_key or settings.api_key
    return secret.get_secret_value() if secret else ""


async def _has_pass(request: Request, settings: Settings) -> bool:
    key = pass_key(settings)
    if "bmmv-as-visitor" in request.headers or not signing.has_pass(request.headers, key):
        return False
    return bool(key) or await _is_owner(request)


async def admit_to(request: Request, path: str) -> None:
    """A second image, such as a watermark, needs the same leave as the first."""
    if request.app.state.authorize:
        first, request.state.image = request.state.image, canonical(path)
        try:
            await _ask(request, "read")
        finally:
            request.state.image = first


async def _anyone() -> None:
    """Only marks a route as one that a page of any origin may read."""


OWNER, READER, ANYONE = Depends(require_owner), Depends(require_reader), Depends(_anyone)


async def _ask(request: Request, action: Action) -> None:
    answer = request.app.state.authorize(request, action)
    if not (await answer if isawaitable(answer) else answer):
        raise ForbiddenError(f"this site does not let you {action} images; try logging in")


async def _is_owner_by_key(request: Request) -> bool:
    keyed = request.app.state.services.settings.api_key and "authorization" in request.headers
    return bool(keyed or request.app.state.authorize) and await _is_owner(request)


async def _is_owner(request: Request) -> bool:
    with suppress(KeyNeededError, ForbiddenError, ForeignSiteError):
        await require_owner(request)
        return True
    return False


def _is_remote(request: Request) -> bool:
    """A mounted server may listen anywhere, and any program can claim to call localhost."""
    address = address_in(request.client.host) if request.client else None
    return address is not None and not address.is_loopback


def check_owner(headers: Headers, settings: Settings) -> None:
    if settings.api_key:
        _check_key(headers.get("authorization", ""), settings.api_key.get_secret_value())
    else:
        _check_site(headers)


def _check_key(authorization: str, key: str) -> None:
    scheme, _, token = authorization.partition(" ")
    # Digests are compared, so that not even the key's length shows in the time taken.
    given = hashlib.sha256(token.strip().encode("latin-1")).digest()
    right = hmac.compare_digest(given, hashlib.sha256(key.strip().encode()).digest())
    if scheme.lower() != "bearer" or not token.strip():
        raise KeyNeededError("this needs the server's key; send Authorization: Bearer KEY")
    if not right:
        raise KeyNeededError("the key is wrong; send the value of the server's BMMV_API_KEY")


def _check_site(headers: Headers) -> None:
    """With no key, the owner is a program on this machine, or the server's own page."""
    host = headers.get("host", "localhost")
    if not names_loopback(host):
        raise ForeignSiteError(
            f"with no key, this is allowed only at localhost, not at {host!r}; "
            "use that name, or set BMMV_API_KEY"
        )
    origin = headers.get("origin")
    own_origin = origin is None or origin.lower().partition("://")[2] == host.lower()
    if not own_origin or headers.get("sec-fetch-site", "none") not in ("none", "same-origin"):
        raise ForeignSiteError(
            "another site's page may not do this; use the server's own page, or set BMMV_API_KEY "
            "and send the key"
        )
