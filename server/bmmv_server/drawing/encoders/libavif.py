"""Layers and ten bits a sample, from the libavif that imagecodecs brings.

Ten bits save 4% of the bytes, for pictures of eight too. Pillow's libavif is built without them.
"""

import ctypes
import re
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from ctypes import byref, c_int, c_size_t, c_uint16, c_uint64, c_void_p
from functools import cache
from importlib import import_module
from typing import NamedTuple

import numpy as np

from bmmv.errors import Error
from bmmv.methods.interface import Pixels

_TESTED = re.compile(r"1\.4\.\d+ .*aom \[enc[/a-z]*\]:3\.1[34]\.")
_YUV_FORMATS = {"4:4:4": 1, "4:2:2": 2, "4:2:0": 3}
_RGB, _RGBA, _ONE_IMAGE = 0, 1, 2
# As ITU-T H.273 numbers them.
_SRGB, _SRGB_CURVE, _BT601 = 1, 13, 6
_SETTERS = {"exif": "MetadataExif", "xmp": "MetadataXMP", "icc_profile": "ProfileICC"}


def _integers(names: str) -> list[tuple[str, type[c_int]]]:
    return [(name, c_int) for name in names.split()]


class _Encoder(ctypes.Structure):
    """The leading fields. libavif allocates the whole."""

    _fields_ = (
        *_integers("codec threads speed keyframe_interval"),
        ("timescale", c_uint64),
        *_integers("repetitions extra_layers quality alpha_quality"),
        ("quantisers", c_int * 4),
        *_integers("tile_rows tile_columns automatic_tiles"),
        ("scale", c_int * 4),
    )


class _Image(ctypes.Structure):
    """Likewise."""

    _fields_ = (
        *_integers("width height depth yuv_format range chroma_position"),
        ("planes", c_void_p * 3),
        ("row_bytes", c_int * 4),
        ("alpha_plane", c_void_p),
        *_integers("alpha_row_bytes owns_alpha premultiplied"),
        ("profile", c_void_p * 2),
        *((name, c_uint16) for name in ("primaries", "transfer", "matrix")),
    )


class _Samples(ctypes.Structure):
    _fields_ = (
        *_integers("width height depth format"),
        ("settings", c_int * 7),
        ("pixels", c_void_p),
        ("row_bytes", c_int),
    )


class _Bytes(ctypes.Structure):
    _fields_ = (("address", c_void_p), ("length", c_size_t))


class Layer(NamedTuple):
    quality: int
    shrunk: int = 1
    """How many times narrower than the picture: 1, 2, 4 or 8."""


def is_tested() -> bool:
    """The structures above, and what layers cost, are known only for some versions."""
    return bool(_TESTED.match(_versions()))


def layers_are_cheap(speed: int) -> bool:
    """From version 3.14, libaom codes fast layers as live video, in 40% more bytes."""
    return speed <= 6 or ":3.13." in _versions()


def encode(
    pixels: Pixels,
    layers: Sequence[Layer],
    speed: int,
    bits: int,
    chroma: str,
    metadata: Mapping[str, bytes],
) -> bytes:
    """`pixels` are RGB or RGBA, and `metadata` has Pillow's names."""
    library, pixels = _library(), np.ascontiguousarray(pixels)
    height, width, channels = pixels.shape
    with ExitStack() as stack:
        image = _Image.from_address(_created("Image", width, height, bits, _YUV_FORMATS[chroma]))
        stack.callback(library.avifImageDestroy, byref(image))
        image.matrix = _BT601
        if "icc_profile" not in metadata:
            image.primaries, image.transfer = _SRGB, _SRGB_CURVE
        samples = _Samples(width, height, 8, _RGBA if channels == 4 else _RGB)
        samples.pixels, samples.row_bytes = pixels.ctypes.data, width * channels
        _call("ImageRGBToYUV", byref(image), byref(samples))
        for kind, block in metadata.items():
            _call(f"ImageSet{_SETTERS[kind]}", byref(image), block, c_size_t(len(block)))

        encoder = _Encoder.from_address(_created("Encoder"))
        stack.callback(library.avifEncoderDestroy, byref(encoder))
        encoder.speed, encoder.extra_layers = speed, len(layers) - 1
        for quality, shrunk in layers:
            encoder.quality = encoder.alpha_quality = quality
            encoder.scale[:] = 1, shrunk, 1, shrunk
            flags = 0 if encoder.extra_layers else _ONE_IMAGE
            _call("EncoderAddImage", byref(encoder), byref(image), c_uint64(1), flags)
        file = _Bytes()
        stack.callback(library.avifRWDataFree, byref(file))
        _call("EncoderFinish", byref(encoder), byref(file))
        return ctypes.string_at(file.address, file.length)


def _call(name: str, *arguments: object) -> None:
    if getattr(_library(), f"avif{name}")(*arguments):
        raise Error("this picture could not be written as AVIF; ask for another format")


def _created(kind: str, *arguments: int) -> int:
    function = getattr(_library(), f"avif{kind}Create")
    function.restype = c_void_p
    if not (address := function(*arguments)):
        raise MemoryError
    return int(address)


@cache
def _versions() -> str:
    library, codecs = _library(), ctypes.create_string_buffer(256)
    library.avifVersion.restype = ctypes.c_char_p
    library.avifCodecVersions(codecs)
    return f"{library.avifVersion().decode()} {codecs.value.decode().replace(':v', ':')}"


@cache
def _library() -> ctypes.CDLL:
    # A symbol is also looked for in the libraries that the extension is linked to.
    return ctypes.CDLL(import_module("imagecodecs._avif").__file__)
