"""What every encoder says of its format, and what it is asked."""

import io
from collections.abc import Callable
from typing import Any, NamedTuple

from PIL import Image

from bmmv import gamut
from bmmv.methods.interface import Pixels
from bmmv.options import SRGB
from bmmv.sizes import MAX_SIDE
from bmmv_server.drawing.encoders.notices import Notices

LARGE_PIXELS = 4_000_000
"""Beyond this, encoders are told to hurry."""


class Writing(NamedTuple):
    quality: int
    lossless: bool = False
    colour_space: str = SRGB
    notices: Notices = Notices()
    progressive: bool = True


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
    alpha: bool = True
    lossless: bool = True
    """Whether it can hold every pixel exactly."""
    wide_colour: bool = True
    """Whether it can say that its colours are Display P3."""
    animates: bool = False

    @property
    def lossy(self) -> bool:
        return self.quality < 100


def as_image(pixels: Pixels) -> Image.Image:
    return Image.fromarray(pixels[:, :, 0] if pixels.shape[2] == 1 else pixels)


def saved(image: Image.Image, format_name: str, writing: Writing, **options: Any) -> bytes:
    """By Pillow, with the notices and the colour profile."""
    metadata = {"exif": writing.notices.exif(), "xmp": writing.notices.xmp()}
    options |= {name: block for name, block in metadata.items() if block}
    if writing.colour_space != SRGB:
        options["icc_profile"] = gamut.display_p3_profile()
    image.save(file := io.BytesIO(), format_name, **options)
    return file.getvalue()
