"""POST /images: receive, look at the header, keep, and wait for the encode."""

import asyncio
from contextlib import suppress

from fastapi import APIRouter, Request, Response

import bmmv
from bmmv import methods
from bmmv.options import EncodeOptions
from bmmv_server.errors import DeletedError, StoreDownError, StoreFullError
from bmmv_server.jobs import tasks
from bmmv_server.jobs.budget import check_memory
from bmmv_server.jobs.encode import encode_memory
from bmmv_server.jobs.once import claim
from bmmv_server.store.records import Failure, Image, Upload, chosen_options, image_id, new_stamp
from bmmv_server.urls.images import UPLOAD
from bmmv_server.web.access import OWNER
from bmmv_server.web.descriptions import Description, describe
from bmmv_server.web.query import documented, options_in
from bmmv_server.web.receiving import Received, check_declared_length, receive_upload
from bmmv_server.web.replies.described import BINARY, NEEDS_KEY, header
from bmmv_server.web.services import Services, WithServices

_NAME_CHARACTERS = 255

_FORM = {"type": "object", "required": ["file"], "properties": {"file": BINARY["schema"]}}
_DESCRIBED = {
    **NEEDS_KEY,
    "parameters": [header("Prefer", "`respond-async`: do not wait.")],
    "requestBody": {
        "required": True,
        "content": {"multipart/form-data": {"schema": _FORM}, "application/octet-stream": BINARY},
    },
}

router = APIRouter(tags=["images"], dependencies=[OWNER])


# The first is what `curl -T photo.jpg HOST/images/` sends.
@router.put("/images/{name:bmmv_file_name}", name="image", include_in_schema=False)
@router.put("/images", name="images", include_in_schema=False)
@router.post("/images/", name="images", include_in_schema=False)
@router.post(
    "/images",
    name="images",
    summary="Upload an image",
    status_code=201,
    responses={
        200: {"model": Description, "description": "It was there already."},
        202: {"model": Description, "description": "It is stored, and waits for its encode."},
    },
    openapi_extra=documented(UPLOAD, _DESCRIBED),
)
async def upload_image(request: Request, response: Response, services: WithServices) -> Description:
    """The body is the image, or a form with the image as its field `file`."""
    values = options_in(request, UPLOAD)
    name = values.pop("name", None) or request.path_params.get("name")
    options = EncodeOptions(**values)
    await asyncio.to_thread(methods.check, options)  # It may import the method.
    check_declared_length(request, services.settings)

    scratch = await asyncio.to_thread(services.store.blobs.scratch)
    async with (
        services.queue.place(),
        receive_upload(request, services.settings, scratch) as body,
        # Twins that reach one machine together take turns, so that only the first is kept.
        claim(scratch / f"{image_id(body.sha256, options)}.lock"),
    ):
        image, new = await _keep(services, body, name or body.name or "", options)
    if not image.result:
        if "respond-async" in ",".join(request.headers.getlist("prefer")).lower():
            services.queue.start(image.upload, new)
            response.headers["preference-applied"] = "respond-async"
        else:
            image = await _finish(services, image, new)
    if isinstance(image.result, Failure):
        raise image.result.error()

    description = describe(image, request)
    response.status_code = 202 if not image.result else 201 if new else 200
    response.headers["location"] = description.links.self
    if new:
        response.headers["bmmv-new"] = "1"
    return description


async def _keep(
    services: Services, body: Received, name: str, options: EncodeOptions
) -> tuple[Image, bool]:
    """The image in the store, and whether this request put it there."""
    store, settings = services.store, services.settings
    identity = image_id(body.sha256, options)
    known = await asyncio.to_thread(store.get, identity)
    if known and known.status != "failed":
        return known, False
    async with services.budget.reserve("probe", min(body.length, settings.memory_bytes)):
        width, height = await services.sandbox.call(
            tasks.measure, body.path, options, settings.max_pixels
        )
    upload = Upload(
        id=identity,
        stamp=new_stamp(),
        name=name[:_NAME_CHARACTERS].encode(errors="replace").decode(),
        bytes=body.length,
        sha256=body.sha256,
        width=width,
        height=height,
        options=chosen_options(options),
        encoder=bmmv.ENCODER_VERSION,
    )
    if not settings.broker:  # Workers have their own memory.
        check_memory(encode_memory(upload), settings)
    if known:  # Sending it again asks for another try: a limit may have been raised.
        await asyncio.to_thread(store.delete, known.upload.ref)
    image = await asyncio.to_thread(store.accept, upload, body.path)
    return image, image.upload.ref == upload.ref


async def _finish(services: Services, image: Image, new: bool) -> Image:
    """Wait for the encode. An upload that is refused here leaves nothing behind."""
    upload = image.upload
    try:
        done = await services.queue.wait(upload, new)
    except StoreDownError:
        return image  # It is safely stored, and a sweep will take it up.
    except StoreFullError:
        await _withdraw(services, upload, new)
        raise
    services.caches.memory.drop((upload.id, "upload"))
    # A store whose "create only if absent" is not atomic lets a twin's record replace this one.
    if done is None and (twin := await asyncio.to_thread(services.store.get, upload.id)):
        return await _finish(services, twin, new=False)
    if done is None:
        raise DeletedError("the image was deleted while it was being encoded; upload it again")
    if done.status == "failed":
        await _withdraw(services, upload, new)
    return done


async def _withdraw(services: Services, upload: Upload, new: bool) -> None:
    if new:
        with suppress(StoreDownError):
            await asyncio.to_thread(services.store.delete, upload.ref)
