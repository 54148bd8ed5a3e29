"""The list, an image's description, its original, and its delete."""

import asyncio
import re
from contextlib import suppress
from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Path, Request, Response
from starlette.exceptions import HTTPException
from starlette.responses import StreamingResponse

from bmmv_server.errors import NotFoundError
from bmmv_server.store import layout
from bmmv_server.store.blobs import MissingError
from bmmv_server.store.records import Image
from bmmv_server.web import query, reference, reply
from bmmv_server.web.access import check_owner
from bmmv_server.web.addresses import IS_ID
from bmmv_server.web.catalogue import etag_of
from bmmv_server.web.conditions import select
from bmmv_server.web.descriptions import Description, Page, describe
from bmmv_server.web.problems import no_such_image
from bmmv_server.web.services import Services, WithServices

ImageId = Annotated[str, Path(alias="id")]

router = APIRouter()


@router.get("/images/", include_in_schema=False)
@router.get("/images", openapi_extra=reference.LIST)
async def list_images(request: Request, services: WithServices) -> Page:
    """Newest first."""
    check_owner(request.headers, services.settings)
    values = query.parse_query(request.scope["query_string"], query.LIST)
    images, after = await asyncio.to_thread(
        services.index.page, values.get("limit", query.PAGE_LENGTH), values.get("cursor")
    )
    descriptions = [describe(image, request) for image in images]
    return Page(images=descriptions, next=str(after) if after else None)


@router.get("/images/{id}")
async def describe_image(
    image_id: ImageId, request: Request, services: WithServices
) -> Description:
    return describe(await _find(image_id, request, services), request)


@router.delete("/images/{id}", status_code=204, openapi_extra=reference.NEEDS_KEY)
async def delete_image(image_id: ImageId, request: Request, services: WithServices) -> None:
    """Removes the image and everything made from it."""
    if "." in image_id:
        raise HTTPException(405)
    check_owner(request.headers, services.settings)
    query.parse_query(request.scope["query_string"], {})
    # Its result is not read, so that an image can be deleted when that is damaged.
    upload = await asyncio.to_thread(services.store.upload, image_id) if IS_ID(image_id) else None
    if upload is None:
        raise no_such_image()
    try:
        await asyncio.to_thread(services.store.delete, upload.ref)
    finally:
        services.catalogue.forget(image_id)


@router.get("/images/{id}/original", response_class=Response, openapi_extra=reference.ORIGINAL)
async def download_original(
    image_id: ImageId, request: Request, services: WithServices
) -> Response:
    """The upload, byte for byte, as a download."""
    check_owner(request.headers, services.settings)
    image = await _find(image_id, request, services)
    if image.has_original:
        with suppress(MissingError):
            return await _download(image, request, services)
        image = await _find(image_id, request, services)  # It may have just been removed.
        if image.has_original:
            raise MissingError(layout.original(image.upload.ref))
    raise NotFoundError("the original was dropped after its encode (BMMV_KEEP_ORIGINALS)")


async def _download(image: Image, request: Request, services: Services) -> Response:
    upload, blobs = image.upload, services.store.blobs
    etag = etag_of(upload.sha256)
    status, start, end = select(dict(request.headers.raw), etag, upload.bytes)
    if status >= 400:
        return reply.unsatisfied(status, upload.bytes)
    headers = {"etag": etag.decode(), "accept-ranges": "bytes"}
    if status == 304:
        return Response(status_code=status, headers=headers)
    key = layout.original(upload.ref)
    await asyncio.to_thread(blobs.read, key, 0, 1)  # A fault shows before the reply begins.
    headers |= {
        "content-length": str(end - start),
        "content-disposition": _attachment(upload.name or upload.id),
        "content-security-policy": "default-src 'none'; sandbox",
    }
    length = 0 if request.state.head_only else end - start
    pieces = reply.from_store(blobs.pieces(key, start, end), length)
    response = StreamingResponse(pieces, status, headers, "application/octet-stream")
    if status == 206:
        response.raw_headers.append(reply.content_range(start, end, upload.bytes))
    return response


def _attachment(name: str) -> str:
    name = re.sub(r"[\x00-\x1f\x7f/\\]", "_", name)
    plain = re.sub(r"[^A-Za-z0-9._ -]", "_", name)
    return f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"


async def _find(image_id: str, request: Request, services: Services) -> Image:
    query.parse_query(request.scope["query_string"], {})
    image = await asyncio.to_thread(services.store.get, image_id) if IS_ID(image_id) else None
    if image is None:
        raise no_such_image()
    return image
