"""The gallery, the viewer's files, and an API reference that needs no network."""

import gzip
from functools import lru_cache
from importlib.resources import files
from pathlib import Path

from fastapi import APIRouter, Request, Response

from bmmv_server.errors import NotFoundError
from bmmv_server.pictures.catalogue import etag_of
from bmmv_server.replies.conditions import select
from bmmv_server.replies.negotiation import weights
from bmmv_server.requests.access import ANYONE
from bmmv_server.store.records import sha256

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the folder inside the package; a checkout has it at the top.
_STATIC = _PACKAGE / "static" if (_PACKAGE / "static").is_dir() else _PACKAGE.parents[1] / "static"
_SWAGGER = Path(str(files("fastapi_offline") / "static"))
_REFERENCE = Path(__file__).with_name("reference_page")

# The system's table of types varies, and browsers refuse a module or WebAssembly of the wrong one.
_MEDIA_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".wasm": "application/wasm",
    ".json": "application/json",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".jpg": "image/jpeg",
}
_POLICY = (
    "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self' blob:; "
    "img-src 'self' blob: data:; connect-src 'self' blob:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)
_REFERENCE_POLICY = f"{_POLICY}; style-src 'self' 'unsafe-inline'"
_FILE_CACHING = "public, max-age=3600, stale-while-revalidate=86400"

router = APIRouter(include_in_schema=False)


@router.get("/", name="page")
def gallery(request: Request) -> Response:
    return _send(request, _STATIC, "index.html")


@router.get("/static/{name:path}", name="page", dependencies=[ANYONE])
def static_file(name: str, request: Request) -> Response:
    return _send(request, _STATIC, name)


@router.get("/docs", name="page")
def reference_page(request: Request) -> Response:
    return _send(request, _REFERENCE, "index.html", _REFERENCE_POLICY)


@router.get("/docs/{name}", name="page")
def reference_file(name: str, request: Request) -> Response:
    return _send(request, _REFERENCE if name == "start.js" else _SWAGGER, name)


def _send(request: Request, folder: Path, name: str, policy: str = _POLICY) -> Response:
    zipped = bool(weights(request.headers.get("accept-encoding", "").encode()).get(b"gzip"))
    try:
        path = (folder / name).resolve()
        path.relative_to(folder.resolve())
        content, etag = _load(path, path.stat().st_mtime_ns, zipped)
    except (OSError, ValueError):
        raise NotFoundError("there is no such file; check the address") from None
    headers = {"etag": etag.decode(), "vary": "Accept-Encoding", "cache-control": _FILE_CACHING}
    if path.suffix == ".html":
        headers |= {"cache-control": "no-cache", "content-security-policy": policy}
    if select(dict(request.headers.raw), etag, len(content))[0] == 304:
        return Response(status_code=304, headers=headers)
    if zipped:
        headers["content-encoding"] = "gzip"
    return Response(
        content, 200, headers, _MEDIA_TYPES.get(path.suffix, "application/octet-stream")
    )


@lru_cache(maxsize=128)
def _load(path: Path, modified: int, zipped: bool) -> tuple[bytes, bytes]:
    """`modified` is part of the cache's key."""
    content = path.read_bytes()
    if zipped:
        content = gzip.compress(content, mtime=0)
    return content, etag_of(sha256(content))
