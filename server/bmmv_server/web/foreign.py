"""Keeps other websites from reading a server that runs with no key on its owner's machine."""

import re
from functools import lru_cache

from starlette.types import Scope

from bmmv_server.settings import Settings
from bmmv_server.web.clients import address_in

_HOST = re.compile(r"(?:\[(?P<bracketed>[^]]+)\]|(?P<plain>[^:]+))(?::[0-9]+)?")
_PROXY_HEADERS = {b"forwarded", b"via", b"x-real-ip"}
_PROXY_HEADERS |= {b"x-forwarded-for", b"x-forwarded-host", b"x-forwarded-proto"}


@lru_cache(maxsize=64)
def is_loopback(host: str) -> bool:
    """Decided without DNS, which another site controls."""
    if address := address_in(host):
        return address.is_loopback
    return f".{host.lower().removesuffix('.')}".endswith(".localhost")


@lru_cache(maxsize=64)
def names_loopback(host_and_port: str) -> bool:
    found = _HOST.fullmatch(host_and_port)
    return bool(found and is_loopback(found["bracketed"] or found["plain"]))


def foreign_site(scope: Scope, settings: Settings) -> str | None:
    """The origin of the page that asks, if it is another site's and its browser calls directly.

    Whoever put a proxy in front, or listens beyond loopback, means the pictures to be public.
    """
    headers = dict(scope["headers"])
    host = headers.get(b"host", b"localhost").decode("latin-1").lower()
    origin = headers.get(b"origin", b"").decode("latin-1").lower()
    if not names_loopback(host):
        origin = f"http://{host}"
    elif not origin or names_loopback(origin.partition("://")[2]):
        return None
    address, port = scope.get("server") or ("", None)
    allowed = (*settings.allowed_origins, "/".join((settings.public_url or "").split("/")[:3]))
    if not is_loopback(address) or "*" in allowed or origin in allowed:
        return None
    return (
        origin if _is_direct(headers, origin == f"http://{host}" and _port(host) == port) else None
    )


def is_unnamed_site(scope: Scope) -> bool:
    """Whether another site's `<img>` asks. It sends no Origin, and may only show the picture."""
    headers = dict(scope["headers"])
    is_cross_site = headers.get(b"sec-fetch-site") == b"cross-site"
    return is_cross_site and b"origin" not in headers and _PROXY_HEADERS.isdisjoint(headers)


def _is_direct(headers: dict[bytes, bytes], is_rebound: bool) -> bool:
    """`is_rebound` says that another site's name leads to this very port."""
    # Every browser sends this, and no page can remove it. A proxy sends none, or "close".
    keeps_alive = headers.get(b"connection", b"").lower() == b"keep-alive"
    is_proxied = not _PROXY_HEADERS.isdisjoint(headers)
    if is_rebound:  # Under its own name, a page can fake every other header.
        return keeps_alive or not is_proxied
    is_browser = b"origin" in headers or headers.get(b"user-agent", b"").startswith(b"Mozilla/")
    return keeps_alive and is_browser and not is_proxied


def _port(host: str) -> int:
    found = re.search(":([0-9]{1,5})$", host)
    return int(found[1]) if found else 80
