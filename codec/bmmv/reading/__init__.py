"""Reading the images that people have, as a good photo viewer shows them."""

import io
import os
from dataclasses import dataclass, field
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from bmmv.errors import DamagedError, LimitError, UnsupportedError
from bmmv.sizes import MAX_PIXELS

Source = str | os.PathLike[str] | bytes | IO[bytes] | Image.Image | NDArray[np.uint8]


class ImageWarning(UserWarning):
    """Something in an image was given up: frames, bit depth or gamut."""


@dataclass(frozen=True)
class Picture:
    pixels: NDArray[np.uint8]
    warnings: list[str] = field(default_factory=list)


class Probe(NamedTuple):
    width: int
    height: int
    channels: int
    format: str


def _open(source: Source, max_pixels: int) -> Image.Image:
    if isinstance(source, np.ndarray):
        return Image.fromarray(source)
    if isinstance(source, Image.Image):
        return source
    try:
        image = Image.open(io.BytesIO(source) if isinstance(source, bytes) else source)
    except Image.UnidentifiedImageError as error:
        raise UnsupportedError("this is not an image") from error
    if image.width * image.height > max_pixels:
        raise LimitError(f"the image has more than max_pixels={max_pixels} pixels")
    return image


def probe(source: Source, max_pixels: int = MAX_PIXELS) -> Probe:
    image = _open(source, max_pixels)
    return Probe(image.width, image.height, len(image.getbands()), image.format or "")


def read_image(source: Source, max_pixels: int = MAX_PIXELS) -> Picture:
    if isinstance(source, np.ndarray):
        return Picture(np.ascontiguousarray(np.atleast_3d(source)))
    try:
        image = ImageOps.exif_transpose(_open(source, max_pixels))
    except OSError as error:
        raise DamagedError(f"the image is damaged: {error}") from error
    if image.mode not in ("L", "LA", "RGB", "RGBA"):
        image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    return Picture(np.atleast_3d(np.asarray(image)))
