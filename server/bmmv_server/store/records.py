"""What the store knows of an image. These fields are stored: add to them, never change them."""

import hashlib
import json
import secrets
import time
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, Field

import bmmv
from bmmv.options import EncodeOptions

ID_PATTERN = "[0-9a-f]{32}"
STAMP_PATTERN = "[0-9a-f]{16}"
_LAST_MILLISECOND = (1 << 48) - 1

Status = Literal["queued", "ready", "failed"]
Cause = Literal["option", "damaged", "unsupported", "limit"]
CAUSES: dict[Cause, type[bmmv.Error]] = {
    "option": bmmv.OptionError,
    "damaged": bmmv.DamagedError,
    "unsupported": bmmv.UnsupportedError,
    "limit": bmmv.LimitError,
}


class Ref(NamedTuple):
    """One life of an id. After a delete, the same upload gets the same id and a new stamp.

    Files carry both, so a late job or delete cannot touch the files of a later life.
    """

    id: str
    stamp: str

    def __str__(self) -> str:
        return f"{self.id}.{self.stamp}"

    @property
    def created(self) -> datetime:
        return datetime.fromtimestamp((_LAST_MILLISECOND - int(self.stamp[:12], 16)) / 1000, UTC)

    @property
    def age_seconds(self) -> float:
        return time.time() - self.created.timestamp()


def new_stamp() -> str:
    """Time counted down, since S3 lists in ascending order only, and the newest comes first."""
    return f"{_LAST_MILLISECOND - time.time_ns() // 1_000_000:012x}{secrets.token_hex(2)}"


def chosen_options(options: EncodeOptions) -> dict[str, Any]:
    """Defaults are left out, so that adding an option changes no id."""
    defaults = asdict(EncodeOptions())
    return {name: value for name, value in asdict(options).items() if value != defaults[name]}


def image_id(upload_sha256: str, options: EncodeOptions) -> str:
    recipe = [upload_sha256, chosen_options(options), bmmv.ENCODER_VERSION]
    return sha256(json.dumps(recipe, sort_keys=True).encode())[:32]


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Upload(BaseModel, frozen=True):
    """Written once, when an upload is accepted. The image exists for as long as this does."""

    id: str = Field(pattern=f"^{ID_PATTERN}$")
    stamp: str = Field(pattern=f"^{STAMP_PATTERN}$")
    name: str
    bytes: int
    sha256: str
    width: int
    height: int
    options: dict[str, Any]
    encoder: int

    @property
    def ref(self) -> Ref:
        return Ref(self.id, self.stamp)

    @property
    def encode_options(self) -> EncodeOptions:
        return EncodeOptions(**self.options)


class Stage(BaseModel, frozen=True):
    size: str
    width: int
    height: int
    end: int = Field(description="The shortest prefix that shows this size well, in bytes.")
    finished: int = Field(description="The prefix after which this size is finished, in bytes.")


class Encoded(BaseModel, frozen=True):
    """Written once, after the .bmmv file."""

    status: Literal["ready"] = "ready"
    bytes: int
    sha256: str
    header_bytes: int
    width: int
    height: int
    channels: int
    method: str
    lossless: bool
    stages: list[Stage]
    warnings: list[str]
    original_kept: bool
    seconds: float
    prefix_crc32: dict[int, int] = {}
    """By the prefix's length. See `checksums`."""
    version: int = 1
    colour_space: str = "srgb"
    original_format: str | None = None
    """None in a record of encoder 1, which also has no frames, copyright or author."""
    frames: int = 1
    copyright: str = ""
    author: str = ""
    orientation: int = 1


class Failure(BaseModel, frozen=True):
    """Written once, in place of Encoded."""

    status: Literal["failed"] = "failed"
    cause: Cause
    detail: str

    @classmethod
    def of(cls, error: bmmv.Error) -> "Failure":
        causes = (cause for cause, kind in CAUSES.items() if isinstance(error, kind))
        return cls(cause=next(causes, "damaged"), detail=str(error))

    def error(self) -> bmmv.Error:
        return CAUSES[self.cause](self.detail)


@dataclass(frozen=True)
class Image:
    upload: Upload
    result: Encoded | Failure | None = None

    @property
    def status(self) -> Status:
        return self.result.status if self.result else "queued"

    @property
    def has_original(self) -> bool:
        return not isinstance(self.result, Encoded) or self.result.original_kept
