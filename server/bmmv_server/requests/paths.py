"""The variable parts of a path, and the prefix that visitors see before it."""

import re
from typing import Annotated
from urllib.parse import quote

from fastapi import Path, Request
from starlette.convertors import StringConvertor, register_url_convertor
from starlette.types import Scope

from bmmv_server.store.records import ID_PATTERN

IS_ID = re.compile(ID_PATTERN).fullmatch
_PREFIX = re.compile(r"(?:/[A-Za-z0-9_~%-][A-Za-z0-9._~%-]*)+")

# The pattern is only documented: any other text is a 404, not a 422.
ImageId = Annotated[str, Path(alias="id", json_schema_extra={"pattern": f"^{ID_PATTERN}$"})]


class _Undotted(StringConvertor):
    regex = "[^/.]+"


class _FileName(StringConvertor):
    regex = rf"(?!{ID_PATTERN}\.)[^/]*\.[^/]*"


register_url_convertor("bmmv_id", _Undotted())
register_url_convertor("bmmv_file_name", _FileName())


def public_prefix(request: Request) -> str:
    """A proxy's prefix, then the mount's. It can never name another host."""
    forwarded = request.headers.get("x-forwarded-prefix", "").rstrip("/")
    forwarded = forwarded if _PREFIX.fullmatch(forwarded) else ""
    mount = quote(request.scope.get("root_path", "").rstrip("/"))
    # With uvicorn's --root-path, the proxy's prefix is part of the mount's already.
    return mount if f"{mount}/".startswith(f"{forwarded}/") else forwarded + mount


def path_within_mount(scope: Scope) -> str:
    path, mount = str(scope["path"]), scope.get("root_path", "")
    return path.removeprefix(mount) if f"{path}/".startswith(f"{mount}/") else path
