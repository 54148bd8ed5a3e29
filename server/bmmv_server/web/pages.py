"""The gallery, the viewer's files, and an API reference that needs no network."""

import gzip
from contextlib import suppress
from functools import lru_cache
from importlib.resources import files
from pathlib import Path

import imagecodecs
from fastapi import APIRouter, Request, Response
from starlette.staticfiles import StaticFiles

from bmmv_server.cache.bodies import etag_of
from bmmv_server.errors import NotFoundError
from bmmv_server.store.records import sha256
from bmmv_server.web.access import ANYONE
from bmmv_server.web.replies.conditions import select
from bmmv_server.web.replies.negotiation import weights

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


def has_file(top: str, name: str) -> bool:
    """`top` is static or docs."""
    folder = _STATIC if top == "static" else _REFERENCE if name == "start.js" else _SWAGGER
    with suppress(OSError, ValueError):
        return Path(StaticFiles(directory=folder).lookup_path(name)[0]).is_file()
    return False


def _send(request: Request, folder: Path, name: str, policy: str = _POLICY) -> Response:
    """StaticFiles finds the file. It cannot compress, and its tags differ between machines."""
    accepted = weights(request.headers.get("accept-encoding", "").encode("latin-1"))
    coding = next((coding for coding in ("br", "gzip") if accepted.get(coding.encode())), None)
    try:
        found, about = StaticFiles(directory=folder).lookup_path(name)
        path = Path(found)
        content, etag = _load(path, about and about.st_mtime_ns, coding)
    except (OSError, ValueError):
        raise NotFoundError("there is no such file; check the URL") from None
    headers = {"etag": etag.decode(), "vary": "Accept-Encoding", "cache-control": _FILE_CACHING}
    # The gallery's modules import each other, so after an upgrade none may come from the cache.
    if path.suffix == ".html" or name.startswith(("gallery/", "viewer/")):
        headers["cache-control"] = "no-cache"
    if path.suffix == ".html":
        headers["content-security-policy"] = policy
    if select(dict(request.headers.raw), etag, len(content))[0] == 304:
        return Response(status_code=304, headers=headers)
    if coding:
        headers["content-encoding"] = coding
    return Response(
        content, 200, headers, _MEDIA_TYPES.get(path.suffix, "application/octet-stream")
    )


@lru_cache(maxsize=128)
def _load(path: Path, modified: int | None, coding: str | None) -> tuple[bytes, bytes]:
    """`modified` is part of the cache's key."""
    content = path.read_bytes()
    # Every visitor downloads the element and its decoder, so those are worth the slowest settings.
    finest = path.stem.startswith("bmmv")
    if coding == "br":
        content = bytes(imagecodecs.brotli_encode(content, 11 if finest else 5))
    elif coding and finest:
        content = bytes(imagecodecs.zopfli_encode(content, format=imagecodecs.ZOPFLI.FORMAT.GZIP))
    elif coding:
        content = gzip.compress(content, mtime=0)
    return content, etag_of(sha256(content))
