"""Reading the images that people have, as a good photo viewer shows them.

A reader in `formats` gives a file's size and metadata from its headers, and its samples as they
are stored. `rendering` then makes them upright 8-bit pixels, in the same way for every format.
"""

from dataclasses import dataclass
from typing import NamedTuple

from bmmv import gamut
from bmmv.errors import LimitError, UnsupportedError
from bmmv.options import (
    COLOUR_SPACES,
    DISPLAY_P3,
    SRGB,
    check_choice,
    check_encoder,
    check_max_pixels,
)
from bmmv.reading import profiles
from bmmv.reading.colour import is_wide
from bmmv.reading.credit import read_credit
from bmmv.reading.faults import library_faults
from bmmv.reading.formats import short_name
from bmmv.reading.orientation import upright_size
from bmmv.reading.rendering import AUTO, render_in
from bmmv.reading.sources import Source, open_source
from bmmv.reading.stored import Metadata, Opened, Pixels
from bmmv.sizes import MAX_PIXELS, MAX_SIDE
from bmmv.versions import ENCODER_VERSION

__all__ = [
    "AUTO",
    "Details",
    "ImageWarning",
    "Picture",
    "Probe",
    "Source",
    "inspect",
    "probe",
    "read_image",
]


class ImageWarning(UserWarning):
    """Something in an image was given up, such as frames, bit depth or gamut."""


@dataclass(frozen=True)
class Details:
    """What an image's headers say."""

    width: int
    """Of the upright picture. So is `height`."""
    height: int
    channels: int
    format: str
    """jpeg, png, webp, avif, heic, jxl, gif, tiff, bmp, ico, pnm, jp2 or bmmv, for a file."""
    frames: int
    """Of an animation. Pages and icon sizes do not count."""
    colour_space: str
    """Display P3 if the file declares a gamut wider than sRGB. Its pixels may not use it."""
    copyright: str
    """One line of the file's own text, or empty. So is `author`."""
    author: str
    orientation: int = 1
    """Exif's number for the turn that makes the stored picture upright."""


@dataclass(frozen=True)
class Picture:
    pixels: Pixels
    """Upright, as (height, width, channels), C-contiguous. It may be the caller's own array."""
    warnings: list[str]
    """What was given up. They never quote the file's metadata, so they are safe to publish."""
    colour_space: str = SRGB
    """Of `pixels`."""
    details: Details | None = None
    """Always given by `read_image`."""


class Probe(NamedTuple):
    width: int
    height: int
    channels: int
    format: str


def probe(source: Source, max_pixels: int = MAX_PIXELS) -> Probe:
    """The upright size of an image, from its header alone."""
    name, image = _open_within(source, max_pixels)
    return Probe(*upright_size(image.width, image.height, image.orientation), image.channels, name)


def inspect(source: Source, max_pixels: int = MAX_PIXELS) -> Details:
    """All that is known of an image without decoding it."""
    name, image = _open_within(source, max_pixels)
    with library_faults(name):
        return _details(name, image, metadata_of(image))


def read_image(
    source: Source,
    max_pixels: int = MAX_PIXELS,
    *,
    colour_space: str = SRGB,
    encoder: int = ENCODER_VERSION,
) -> Picture:
    """Read a path, a file's bytes, an open binary file, a Pillow image or a uint8 array.

    `colour_space` may also be "auto": Display P3 if the picture needs it, and otherwise sRGB.
    """
    wanted = check_choice(colour_space, "colour_space", (*COLOUR_SPACES, AUTO))
    check_encoder(encoder)
    name, image = _open_within(source, max_pixels)
    with library_faults(name):
        raster = image.decode()
        # A HEIC's header need not agree with its picture.
        _check_size(raster.samples.shape[1], raster.samples.shape[0], max_pixels)
        metadata = metadata_of(image, encoder)
        pixels, colour_space, warnings = render_in(
            wanted, raster, image.orientation, metadata.profile
        )
        details = _details(name, image, metadata)
    if wanted == DISPLAY_P3:
        pixels, colour_space = gamut.convert(pixels, colour_space, wanted), wanted
    return Picture(pixels, metadata.warnings + raster.warnings + warnings, colour_space, details)


def metadata_of(image: Opened, encoder: int = ENCODER_VERSION) -> Metadata:
    metadata = image.metadata()
    described = metadata.profile or metadata.warnings or metadata.names_colours
    # Encoder 1 passed over a colour space that only Exif names.
    if not described and image.channels >= 3 and encoder > 1:
        metadata.profile, metadata.warnings = profiles.from_exif(metadata.exif)
    return metadata


def _details(name: str, image: Opened, metadata: Metadata) -> Details:
    return Details(
        *upright_size(image.width, image.height, image.orientation),
        image.channels,
        short_name(name),
        max(metadata.frames, 1),
        DISPLAY_P3 if image.channels >= 3 and is_wide(metadata.profile) else SRGB,
        *read_credit(metadata),
        image.orientation,
    )


def _open_within(source: Source, max_pixels: int) -> tuple[str, Opened]:
    max_pixels = check_max_pixels(max_pixels)
    name, image = open_source(source)
    _check_size(*upright_size(image.width, image.height, image.orientation), max_pixels)
    return name, image


def _check_size(width: int, height: int, max_pixels: int) -> None:
    size = f"the image is {width}×{height} pixels"
    if min(width, height) < 1:
        raise UnsupportedError(f"{size}, and holds no picture")
    if width * height > max_pixels:
        raise LimitError(
            f"{size}, over the limit of max_pixels={max_pixels}; shrink it or raise the limit"
        )
    if max(width, height) > MAX_SIDE:
        raise LimitError(f"{size}, over the limit of {MAX_SIDE} a side; shrink or split it")
