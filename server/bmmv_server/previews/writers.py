"""How each format is written."""

import io
from collections.abc import Callable
from typing import Any, NamedTuple

import imagecodecs
import numpy as np
from PIL import Image, ImageFile

import bmmv

_LARGE_PIXELS = 4_000_000
_TINY_PIXELS = 48 * 48


class Writing(NamedTuple):
    quality: int
    lossless: bool = False


def write(picture: Image.Image, format_name: str, writing: Writing) -> bytes:
    return _WRITERS[format_name](picture, writing)


def _saved(picture: Image.Image, format_name: str, **options: Any) -> bytes:
    file = io.BytesIO()
    picture.save(file, format_name, **options)
    return file.getvalue()


def _is_large(picture: Image.Image) -> bool:
    return picture.width * picture.height > _LARGE_PIXELS


def _avif(picture: Image.Image, writing: Writing) -> bytes:
    speed = 9 if _is_large(picture) else 7
    # The bytes of an AVIF depend on its threads, and every server must give the same.
    return _saved(picture, "avif", quality=writing.quality, speed=speed, max_threads=1)


def _webp(picture: Image.Image, writing: Writing) -> bytes:
    method = 2 if _is_large(picture) else 4
    return _saved(
        picture, "webp", quality=writing.quality, method=method, lossless=writing.lossless
    )


def _jpeg(picture: Image.Image, writing: Writing) -> bytes:
    pixels = picture.width * picture.height
    # Pillow needs a whole scan in one buffer, and its own guess is too small for noise.
    ImageFile.MAXBLOCK = min(4 * pixels + (64 << 10), 1 << 30)
    return _saved(
        picture,
        "jpeg",
        quality=writing.quality,
        optimize=True,
        # The tables of ten scans would be half of a tiny picture.
        progressive=pixels > _TINY_PIXELS,
        subsampling="4:4:4" if writing.quality >= 90 else "4:2:0",
    )


def _jxl(picture: Image.Image, writing: Writing) -> bytes:
    pixels = np.asarray(picture)
    return bytes(imagecodecs.jpegxl_encode(pixels, writing.quality, lossless=writing.lossless))


def _bmmv(picture: Image.Image, writing: Writing) -> bytes:
    quality = None if writing.lossless else writing.quality
    return bmmv.encode(np.asarray(picture), quality=quality, lossless=writing.lossless, threads=1)


_WRITERS: dict[str, Callable[[Image.Image, Writing], bytes]] = {
    "avif": _avif,
    "webp": _webp,
    "jxl": _jxl,
    "jpeg": _jpeg,
    "png": lambda picture, _: _saved(picture, "png", compress_level=2 if _is_large(picture) else 6),
    "gif": lambda picture, _: _saved(picture, "gif"),
    "bmmv": _bmmv,
}
