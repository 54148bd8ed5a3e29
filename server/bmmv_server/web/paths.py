"""The variable parts of a path, and the address that visitors see before it."""

import re
from typing import Annotated
from urllib.parse import quote

from fastapi import Path, Request
from starlette.convertors import StringConvertor, register_url_convertor
from starlette.types import Scope

from bmmv_server.providers.places.place import canonical
from bmmv_server.store.records import ID_PATTERN

IIIF_PREFIX = "/iiif/3"
ADDRESS_HEADERS = ("Forwarded", "X-Forwarded-Host", "X-Forwarded-Prefix", "X-Forwarded-Proto")
"""Beside Host, those that `public_address` reads."""
_HOST = re.compile(r"(?:[A-Za-z0-9._-]+|\[[0-9A-Fa-f:.]+\])(?::[0-9]{1,5})?")
_PREFIX = re.compile(r"(?:/[A-Za-z0-9_~%-][A-Za-z0-9._~%-]*)+")

# The pattern is only documented: any other text is a 404, not a 422.
ImageId = Annotated[str, Path(alias="id", json_schema_extra={"pattern": f"^{ID_PATTERN}$"})]


class _Undotted(StringConvertor):
    regex = "[^/.]+"


class _FileName(StringConvertor):
    regex = rf"(?!{ID_PATTERN}\.)[^/]*\.[^/]*"


register_url_convertor("bmmv_id", _Undotted())
register_url_convertor("bmmv_file_name", _FileName())


def image_in(request: Request) -> str | None:
    """The id or path that a route names, in one spelling."""
    given = request.path_params
    if "identifier" in given:
        return canonical(escaped_identifier(request) or given["identifier"]).removesuffix("/")
    name = given.get("id", given.get("path"))
    return canonical(name) if name else None


def escaped_identifier(request: Request) -> str | None:
    """With every slash escaped, what looks like an IIIF picture is a file in a deep folder."""
    rest = request.scope["raw_path"].partition(f"{IIIF_PREFIX}/".encode())[2]
    if "region" not in request.path_params or b"/" in rest:
        return None
    return path_within_mount(request.scope).removeprefix(f"{IIIF_PREFIX}/")


def public_prefix(request: Request) -> str:
    """A proxy's prefix, then the mount's. It can never name another host."""
    forwarded = request.headers.get("x-forwarded-prefix", "").rstrip("/")
    forwarded = forwarded if _PREFIX.fullmatch(forwarded) else ""
    mount = quote(request.scope.get("root_path", "").rstrip("/"))
    # With uvicorn's --root-path, the proxy's prefix is part of the mount's already.
    return mount if f"{mount}/".startswith(f"{forwarded}/") else forwarded + mount


def public_address(request: Request) -> str:
    """Where visitors reach the server, with no slash at its end."""
    if stated := request.app.state.services.settings.public_url:
        return str(stated)
    forwarded = request.headers.get("forwarded", "").partition(",")[0]
    standard = dict(re.findall(r'(\w+)="?([^";\s]*)', forwarded.lower()))

    def told(name: str) -> str:
        first = request.headers.get(f"x-forwarded-{name}", "").partition(",")[0].strip()
        return first or standard.get(name, "")

    scheme = told("proto") if told("proto") in ("http", "https") else request.scope["scheme"]
    hosts = filter(_HOST.fullmatch, (told("host"), request.headers.get("host", "")))
    return f"{scheme}://{next(hosts, 'localhost')}{public_prefix(request)}"


def path_within_mount(scope: Scope) -> str:
    path, mount = str(scope["path"]), scope.get("root_path", "")
    return path.removeprefix(mount) if f"{path}/".startswith(f"{mount}/") else path
