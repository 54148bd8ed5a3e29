"""An upload's body, onto the disk as it arrives, within the limits of length and time."""

import asyncio
import hashlib
import tempfile
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from typing import NamedTuple

from starlette.requests import ClientDisconnect, Request

from bmmv.errors import LimitError, UnsupportedError
from bmmv_server import metrics
from bmmv_server.errors import BadRequestError, StalledError
from bmmv_server.settings import Settings
from bmmv_server.store.folder import disk_faults
from bmmv_server.web.forms import FormReader, header_parameter

_FORM_BYTES = 16 << 10
"""Room for a form's own lines, so that the limit is on the file."""


class Received(NamedTuple):
    path: Path
    length: int
    sha256: str
    name: str | None


def check_declared_length(request: Request, settings: Settings) -> None:
    """Before any byte is read, so that a client that waits for 100 Continue sends none."""
    declared = int(request.headers.get("content-length", 0))
    _check_length(declared - _FORM_BYTES * _is_form(request), settings)


@asynccontextmanager
async def receive_upload(
    request: Request, settings: Settings, scratch: Path
) -> AsyncIterator[Received]:
    digest = hashlib.sha256()
    with disk_faults(), tempfile.NamedTemporaryFile(dir=scratch) as file:

        def write(data: bytes) -> None:
            _check_length(file.tell() + len(data), settings)
            digest.update(data)
            file.write(data)

        if _is_form(request):
            form = FormReader(request.headers["content-type"], write)
            await _read_body(request, settings, form.feed)
            form.finish()
            name = form.filename
        else:
            await _read_body(request, settings, write)
            disposition = request.headers.get("content-disposition", "").encode("latin-1")
            name = header_parameter(disposition.decode(errors="replace"), "filename")
        if not file.tell():
            raise UnsupportedError(
                "the upload is empty; send an image as the body, or as the form field 'file'"
            )
        file.flush()
        yield Received(Path(file.name), file.tell(), digest.hexdigest(), name)


async def _read_body(request: Request, settings: Settings, take: Callable[[bytes], None]) -> None:
    chunks, length = request.stream(), 0
    try:
        async with asyncio.timeout(settings.upload_seconds) as whole:
            while chunk := await asyncio.wait_for(anext(chunks, b""), settings.stall_seconds):
                length += len(chunk)
                metrics.received_bytes.inc(len(chunk))
                _check_length(length - _FORM_BYTES, settings)
                await asyncio.to_thread(take, chunk)
    except TimeoutError:
        raise StalledError(
            f"the upload took over {settings.upload_seconds:g} seconds (BMMV_UPLOAD_SECONDS)"
            if whole.expired()
            else f"no byte of the upload came for {settings.stall_seconds:g} seconds; send it again"
        ) from None
    except ClientDisconnect:
        raise BadRequestError("the connection closed in the middle of the upload") from None


def _is_form(request: Request) -> bool:
    # curl labels a raw body as a form of the other kind, so every other type is taken as raw.
    return request.headers.get("content-type", "").lower().startswith("multipart/form-data")


def _check_length(length: int, settings: Settings) -> None:
    if length > settings.max_upload_bytes:
        raise LimitError(
            f"the upload is longer than {settings.max_upload_bytes} bytes; "
            "send a smaller file, or raise BMMV_MAX_UPLOAD_BYTES"
        )
