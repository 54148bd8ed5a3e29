"""What every encoder says of its format, and what it is asked."""

import io
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
from PIL import Image

from bmmv import gamut
from bmmv.methods.interface import Pixels
from bmmv.options import SRGB
from bmmv.sizes import MAX_SIDE
from bmmv_server.drawing.encoders.notices import Notices
from bmmv_server.drawing.pixels import as_pixels

Effort = Literal["quick", "usual", "best"]

LARGE_PIXELS = 4_000_000
"""Beyond this, encoders are told to hurry."""


class Swatches(NamedTuple):
    """A palette as text."""

    colours: int = 6
    prefix: str = "image"
    """Of its CSS classes."""


class Writing(NamedTuple):
    quality: int
    lossless: bool = False
    colour_space: str = SRGB
    notices: Notices = Notices()
    progressive: bool = True
    effort: Effort = "usual"
    is_tight: bool = False
    """Whether `max_bytes` binds, so that the bytes that it saves go into a better picture."""
    chroma: str | None = None
    """Such as 4:2:0. None leaves it to the encoder."""
    indexed: bool = False
    """With a palette, which has fewer colours at a lower quality."""
    swatches: Swatches = Swatches()


def decoded(data: bytes) -> Pixels:
    image = Image.open(io.BytesIO(data))
    return as_pixels(image.convert("RGBA") if image.mode == "P" else image)


def saved(image: Image.Image, format_name: str, writing: Writing, **options: Any) -> bytes:
    """By Pillow, with the notices and the colour profile."""
    image.save(file := io.BytesIO(), format_name, **metadata(writing), **options)
    return file.getvalue()


def metadata(writing: Writing) -> dict[str, bytes]:
    """Under Pillow's names."""
    profile = b"" if writing.colour_space == SRGB else gamut.display_p3_profile()
    blocks = {"exif": writing.notices.exif(), "xmp": writing.notices.xmp(), "icc_profile": profile}
    return {name: block for name, block in blocks.items() if block}


class Format(NamedTuple):
    name: str
    media_type: str
    extension: str
    write: Callable[[Pixels, Writing], bytes]
    extra_bytes_per_pixel: int
    """The encoder's memory, beyond what the decode took."""
    seconds_per_megapixel: float
    max_side: int = MAX_SIDE
    quality: int = 100
    """The default, which looks like the decoded picture at a normal distance."""
    knee: int = 100
    """Below this quality, fewer pixels score better than a lower quality in the same 1 to 10 kB."""
    quality_by_score: Mapping[int, int] = {}
    """What a usual photo needs at the quick effort. A search for a score starts from it."""
    best_effort_points: float = 0
    """How much higher the best effort usually scores than the quick one, at the same quality."""
    chromas: tuple[str, ...] = ()
    """If its chroma can be chosen, those that are worth trying for a score."""
    read: Callable[[bytes], Pixels] = decoded
    alpha: bool = True
    lossless: bool = True
    """Whether it can hold every pixel exactly."""
    palette: bool = False
    """Whether it is much smaller for a picture of few colours."""
    wide_colour: bool = True
    """Whether it can say that its colours are Display P3."""
    animates: bool = False

    @property
    def lossy(self) -> bool:
        return self.quality < 100


class Written(NamedTuple):
    data: bytes
    format: Format
    writing: Writing
    score: float = 100
    """Where it was measured."""


def usual_quality(score: float, quality_by_score: Mapping[int, int]) -> float:
    return float(np.interp(score, list(quality_by_score), list(quality_by_score.values())))
