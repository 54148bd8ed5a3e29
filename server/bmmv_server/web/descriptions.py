"""An image as JSON. Nothing from inside the upload, such as its location, is in it."""

from datetime import datetime

from pydantic import BaseModel, Field
from starlette.requests import Request

from bmmv_server.store.records import Encoded, Failure, Image, Stage, Status
from bmmv_server.web.paths import public_prefix


class Links(BaseModel):
    self: str
    file: str
    stream: str
    preview: str
    original: str | None = Field(description="Null once the original has been dropped.")


class Description(BaseModel):
    id: str
    status: Status
    name: str
    created: datetime
    width: int
    height: int
    method: str
    original_bytes: int
    bytes: int | None = Field(
        default=None, description="Of the .bmmv file. Null until it is ready."
    )
    header_bytes: int | None = Field(default=None, description="The shortest prefix that decodes.")
    channels: int | None = Field(
        default=None, description="1 grey, 2 with alpha, 3 RGB, 4 with alpha."
    )
    lossless: bool | None = None
    version: int | None = Field(default=None, description="Of the .bmmv file's format.")
    colour_space: str | None = Field(default=None, description="srgb or display-p3.")
    stages: list[Stage] = []
    warnings: list[str] = Field(default=[], description="What the encode gave up, such as frames.")
    error: str | None = Field(default=None, description="Why the image failed.")
    links: Links


class Page(BaseModel):
    images: list[Description]
    next: str | None = Field(description="The `cursor` of the next page; null on the last.")


def describe(image: Image, request: Request) -> Description:
    upload, result = image.upload, image.result
    address = f"{public_prefix(request)}/images/{upload.id}"
    description = Description(
        id=upload.id,
        status=image.status,
        name=upload.name,
        created=upload.ref.created,
        width=upload.width,
        height=upload.height,
        method=upload.encode_options.method,
        original_bytes=upload.bytes,
        error=result.detail if isinstance(result, Failure) else None,
        links=Links(
            self=address,
            file=f"{address}.bmmv",
            stream=f"{address}/stream",
            preview=f"{address}/preview",
            original=f"{address}/original" if image.has_original else None,
        ),
    )
    if not isinstance(result, Encoded):
        return description
    shared = Description.model_fields.keys() & Encoded.model_fields.keys()
    return description.model_copy(update={name: getattr(result, name) for name in shared})
