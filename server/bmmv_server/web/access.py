"""Who may upload, list, delete and fetch originals."""

import hashlib
import hmac
import ipaddress
import re

from starlette.datastructures import Headers

from bmmv_server.errors import ForeignSiteError, KeyNeededError
from bmmv_server.settings import Settings

_HOST = re.compile(r"(?:\[(?P<bracketed>[^]]+)\]|(?P<plain>[^:]+))(?::[0-9]+)?")


def is_loopback(host: str) -> bool:
    """Decided without DNS, which another site controls."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return f".{host.lower().removesuffix('.')}".endswith(".localhost")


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
    found = _HOST.fullmatch(host)
    if not found or not is_loopback(found["bracketed"] or found["plain"]):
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
