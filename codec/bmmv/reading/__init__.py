"""Reading the images that people have, as a good photo viewer shows them.

A reader in `formats` gives a file's size from its header and its samples as they are stored.
`rendering` then makes them upright 8-bit sRGB, in the same way for every format.
"""

from dataclasses import dataclass
from typing import NamedTuple

from bmmv.errors import LimitError, UnsupportedError
from bmmv.options import check_encoder, check_max_pixels
from bmmv.reading.faults import library_faults
from bmmv.reading.orientation import upright_size
from bmmv.reading.rendering import render
from bmmv.reading.sources import Source, open_source
from bmmv.reading.stored import Header, Pixels
from bmmv.sizes import MAX_PIXELS, MAX_SIDE
from bmmv.versions import ENCODER_VERSION

__all__ = ["ImageWarning", "Picture", "Probe", "Source", "probe", "read_image"]


class ImageWarning(UserWarning):
    """Something in an image was given up, such as frames, bit depth or gamut."""


@dataclass(frozen=True)
class Picture:
    pixels: Pixels
    """Upright sRGB as (height, width, channels), C-contiguous. It may be the caller's own array."""
    warnings: list[str]
    """What was given up. They never quote the file's metadata, so they are safe to publish."""


class Probe(NamedTuple):
    width: int
    height: int
    channels: int
    format: str


def probe(source: Source, max_pixels: int = MAX_PIXELS) -> Probe:
    """The upright size of an image, from its header alone."""
    name, header = _open_within(source, max_pixels)
    width, height = upright_size(header.width, header.height, header.orientation)
    return Probe(width, height, header.channels, name)


def read_image(
    source: Source, max_pixels: int = MAX_PIXELS, *, encoder: int = ENCODER_VERSION
) -> Picture:
    """Read a path, a file's bytes, an open binary file, a Pillow image or a uint8 array."""
    check_encoder(encoder)
    name, header = _open_within(source, max_pixels)
    with library_faults(name):
        raster = header.decode()
    # A HEIC's header need not agree with its picture.
    _check_size(raster.samples.shape[1], raster.samples.shape[0], max_pixels)
    pixels, warnings = render(raster, header.orientation)
    return Picture(pixels, [*raster.warnings, *warnings])


def _open_within(source: Source, max_pixels: int) -> tuple[str, Header]:
    max_pixels = check_max_pixels(max_pixels)
    name, header = open_source(source)
    _check_size(*upright_size(header.width, header.height, header.orientation), max_pixels)
    return name, header


def _check_size(width: int, height: int, max_pixels: int) -> None:
    size = f"the image is {width}×{height} pixels"
    if min(width, height) < 1:
        raise UnsupportedError(f"{size}, and holds no picture")
    if width * height > max_pixels:
        raise LimitError(
            f"{size}, past the limit of max_pixels={max_pixels}; shrink it or raise the limit"
        )
    if max(width, height) > MAX_SIDE:
        raise LimitError(f"{size}, past the limit of {MAX_SIDE} a side; shrink or split it")
