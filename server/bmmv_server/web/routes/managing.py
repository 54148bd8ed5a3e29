"""The list, an image's description, its original, and its delete."""

import asyncio
from contextlib import suppress

from fastapi import APIRouter, Depends, Request, Response
from starlette.responses import StreamingResponse

from bmmv_server.cache.bodies import etag_of
from bmmv_server.errors import NotFoundError
from bmmv_server.providers.uploads import IS_ID, no_such_image
from bmmv_server.store import layout
from bmmv_server.store.blobs import MissingError
from bmmv_server.store.records import Image
from bmmv_server.urls.images import LIST, PAGE_LENGTH
from bmmv_server.web.access import OWNER, READER
from bmmv_server.web.descriptions import Description, Page, describe
from bmmv_server.web.paths import ImageId
from bmmv_server.web.query import documented, no_options, options_in
from bmmv_server.web.replies import sending
from bmmv_server.web.replies.conditions import select
from bmmv_server.web.replies.described import NEEDS_KEY, bytes_of
from bmmv_server.web.replies.naming import disposition
from bmmv_server.web.services import Services, WithServices

_LISTING = documented(LIST, NEEDS_KEY)
_NO_OPTIONS = Depends(no_options)

router = APIRouter(prefix="/images", tags=["images"])


@router.get("/", name="images", dependencies=[OWNER], include_in_schema=False)
@router.get(
    "", name="images", summary="List the images", dependencies=[OWNER], openapi_extra=_LISTING
)
async def list_images(request: Request, services: WithServices) -> Page:
    """Newest first."""
    given = options_in(request, LIST)
    page = given.get("limit", PAGE_LENGTH), given.get("cursor")
    images, after = await asyncio.to_thread(services.index.page, *page)
    descriptions = [describe(image, request) for image in images]
    return Page(images=descriptions, next=str(after) if after else None)


@router.get(
    "/{id:bmmv_id}", name="image", summary="Describe an image", dependencies=[READER, _NO_OPTIONS]
)
async def describe_image(
    image_id: ImageId, request: Request, services: WithServices
) -> Description:
    return describe(await _find(image_id, services), request)


@router.delete(
    "/{id:bmmv_id}",
    name="image",
    summary="Delete an image",
    status_code=204,
    dependencies=[OWNER, _NO_OPTIONS],
    openapi_extra=NEEDS_KEY,
)
async def delete_image(image_id: ImageId, services: WithServices) -> None:
    """Removes the image and everything made from it."""
    # Its result is not read, so that an image can be deleted when that is damaged.
    upload = await asyncio.to_thread(services.store.upload, image_id) if IS_ID(image_id) else None
    if upload is None:
        raise no_such_image()
    try:
        await asyncio.to_thread(services.store.delete, upload.ref)
    finally:
        await services.uploads.forget(upload)


@router.get(
    "/{id}/original",
    name="original",
    summary="Download the original",
    response_class=Response,
    dependencies=[OWNER, _NO_OPTIONS],
    openapi_extra=NEEDS_KEY | bytes_of("application/octet-stream"),
)
async def download_original(
    image_id: ImageId, request: Request, services: WithServices
) -> Response:
    """The upload, byte for byte, as a download."""
    image = await _find(image_id, services)
    if image.has_original:
        with suppress(MissingError):
            return await _download(image, request, services)
        image = await _find(image_id, services)  # It may have just been removed.
        if image.has_original:
            raise MissingError(layout.original(image.upload.ref))
    raise NotFoundError("the original was dropped after its encode (BMMV_KEEP_ORIGINALS)")


async def _download(image: Image, request: Request, services: Services) -> Response:
    upload, blobs = image.upload, services.store.blobs
    etag = etag_of(upload.sha256)
    status, start, end = select(
        dict(request.headers.raw), etag, upload.bytes, request.state.head_only
    )
    if status >= 400:
        return sending.unsatisfied(status, upload.bytes)
    headers = {"etag": etag.decode(), "accept-ranges": "bytes"}
    if status == 304:
        return Response(status_code=status, headers=headers)
    key = layout.original(upload.ref)
    await asyncio.to_thread(blobs.read, key, 0, 1)  # A fault shows before the reply begins.
    headers |= {
        "content-length": str(end - start),
        "content-disposition": disposition("attachment", upload.name or upload.id),
        "content-security-policy": "default-src 'none'; sandbox",
    }
    length = 0 if request.state.head_only else end - start
    pieces = sending.from_store(blobs.pieces(key, start, end), length)
    response = StreamingResponse(pieces, status, headers, "application/octet-stream")
    if status == 206:
        response.raw_headers.append(sending.content_range(start, end, upload.bytes))
    return response


async def _find(image_id: str, services: Services) -> Image:
    image = await asyncio.to_thread(services.store.get, image_id) if IS_ID(image_id) else None
    if image is None:
        raise no_such_image()
    return image
