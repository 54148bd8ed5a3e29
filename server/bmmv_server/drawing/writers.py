"""How each format is written."""

import io
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from PIL import Image, ImageFile, PngImagePlugin

import bmmv
from bmmv import gamut
from bmmv.encoder import encode_pixels
from bmmv.methods.interface import Pixels
from bmmv.options import SRGB, EncodeOptions
from bmmv_server.drawing import jpeg_xl
from bmmv_server.drawing.effects import as_image
from bmmv_server.drawing.notices import Notices

Options = dict[str, Any]

_LARGE_PIXELS = 4_000_000
"""Beyond this, encoders are told to hurry."""
_TINY_PIXELS = 48 * 48
_FULL_CHROMA_QUALITY = 90


class Writing(NamedTuple):
    quality: int
    lossless: bool = False
    colour_space: str = SRGB
    notices: Notices = Notices()
    progressive: bool = True
    """A JPEG that is not is 4% larger, and is written three times as fast."""


def write(pixels: Pixels, format_name: str, writing: Writing) -> bytes:
    if format_name == "bmmv":
        return rendition(pixels, writing)
    if format_name == "blurhash":
        return _blurhash(pixels)
    if format_name == "jxl":
        effort = 4 if pixels[..., 0].size > _LARGE_PIXELS else 6
        quality = None if writing.lossless else writing.quality
        wide = writing.colour_space != SRGB
        return jpeg_xl.encode(pixels, quality, effort, wide, writing.notices)
    return saved([as_image(pixels)], format_name, writing, {})


def rendition(pixels: Pixels, writing: Writing, max_bytes: int | None = None) -> bytes:
    if writing.lossless:
        options = EncodeOptions(lossless=True)
    else:
        options = EncodeOptions(writing.quality, max_bytes)
    # Only a viewer that reads version 2 asks for renditions.
    data = encode_pixels(pixels, options, 1, colour_space=writing.colour_space, thrift=True)
    return bmmv.cut(data, max_bytes=max_bytes) if max_bytes and len(data) > max_bytes else data


def saved(
    frames: Sequence[Image.Image], format_name: str, writing: Writing, more: Options
) -> bytes:
    """In a format that Pillow writes."""
    first, file = frames[0], io.BytesIO()
    options = _OPTIONS[format_name](first.width * first.height * len(frames), writing)
    metadata = {"exif": writing.notices.exif(), "xmp": writing.notices.xmp()}
    options |= {name: block for name, block in metadata.items() if block}
    if writing.colour_space != SRGB:
        options["icc_profile"] = gamut.display_p3_profile()
    first.save(file, format_name, append_images=frames[1:], **options, **more)
    return file.getvalue()


def _avif(pixels: int, writing: Writing) -> Options:
    return {
        "quality": writing.quality,
        "speed": 9 if pixels > _LARGE_PIXELS else 7,
        "subsampling": "4:4:4",
        # The bytes of an AVIF depend on its threads, and every server must give the same.
        "max_threads": 1,
    }


def _webp(pixels: int, writing: Writing) -> Options:
    method = 2 if pixels > _LARGE_PIXELS else 4
    return {"quality": writing.quality, "method": method, "lossless": writing.lossless}


def _jpeg(pixels: int, writing: Writing) -> Options:
    # Pillow needs a whole scan in one buffer, and its own guess is too small for noise.
    ImageFile.MAXBLOCK = min(4 * pixels + (256 << 10), 1 << 30)
    return {
        "quality": writing.quality,
        "optimize": True,
        # The tables of ten scans would be half of a tiny picture.
        "progressive": writing.progressive and pixels > _TINY_PIXELS,
        "subsampling": "4:4:4" if writing.quality >= _FULL_CHROMA_QUALITY else "4:2:0",
    }


def _png(pixels: int, writing: Writing) -> Options:
    texts = PngImagePlugin.PngInfo()
    for keyword, text in writing.notices.named().items():
        texts.add_text(keyword, text)
    return {"compress_level": 2 if pixels > _LARGE_PIXELS else 6, "pnginfo": texts}


def _gif(_: int, writing: Writing) -> Options:
    lines = (f"{name}: {text}" for name, text in writing.notices.named().items())
    return {"comment": "\n".join(lines).encode()}


def _blurhash(pixels: Pixels) -> bytes:
    import blurhash

    height, width, _ = pixels.shape
    colours = np.broadcast_to(pixels, (height, width, 3)).tolist()
    text: str = blurhash.encode(colours, *((4, 3) if width >= height else (3, 4)))
    return text.encode()


_OPTIONS: dict[str, Callable[[int, Writing], Options]] = {
    "avif": _avif,
    "webp": _webp,
    "jpeg": _jpeg,
    "png": _png,
    "gif": _gif,
}
