"""A progressive JPEG in five scans, from the libjpeg-turbo that imagecodecs brings.

Pillow offers only libjpeg's ten scans, which take twice the time to save 1.4% of the bytes.
"""

import ctypes
import re
from collections.abc import Mapping
from ctypes import POINTER, byref, c_double, c_int, c_size_t, c_ulong, c_void_p
from functools import cache
from importlib import import_module

import imagecodecs
import numpy as np

from bmmv.methods.interface import Pixels

_TESTED = re.compile(r"libjpeg_turbo 3\.[01]\.\d+/8\.0")
_VERSION, _COMPRESSOR_BYTES, _ERROR_HANDLER_BYTES = 80, 584, 512
_GREY, _RGB = 1, 2
_LUMA_SAMPLES = {"4:4:4": (1, 1), "4:2:2": (2, 1), "4:2:0": (2, 2)}
_MARKERS = {
    "exif": (0xE1, b""),
    "xmp": (0xE1, b"http://ns.adobe.com/xap/1.0/\0"),
    "icc_profile": (0xE2, b"ICC_PROFILE\0\1\1"),
}
_BANDS = ((0, 1, 5), (1, 1, 63), (2, 1, 63), (0, 6, 63))
"""The scans that follow the blocks' means: a component, and its first and last coefficient."""


class _Compressor(ctypes.Structure):
    """jpeg_compress_struct, on a machine of 64 bits."""

    _fields_ = (
        ("error_handler", c_void_p),
        ("state", c_void_p * 5),
        *((name, c_int) for name in ("width", "height", "channels", "colour_space")),
        ("gamma", c_double),
        ("sizes", c_int * 7),
        ("first_component", POINTER(c_int * 4)),
        ("tables", c_void_p * 20),
        ("scan_count", c_int),
        ("scans", c_void_p),
        ("rest", c_void_p * 37),
    )


@cache
def is_tested() -> bool:
    """libjpeg ends the process if the structure above is not its own."""
    fits = ctypes.sizeof(_Compressor) == _COMPRESSOR_BYTES
    return fits and bool(_TESTED.fullmatch(imagecodecs.jpeg8_version()))


def encode(pixels: Pixels, quality: int, chroma: str, metadata: Mapping[str, bytes]) -> bytes:
    """`pixels` are grey or RGB. `metadata` has Pillow's names, and blocks of under 65 kB."""
    library, pixels = _library(), np.ascontiguousarray(pixels)
    height, width, channels = pixels.shape
    rows = pixels.ctypes.data + width * channels * np.arange(height, dtype=np.uint64)
    # Each is a count of components, four places for them, a band, and two unused precisions.
    means = channels, 0, 1, 2, 0, 0, 0, 0, 0
    bands = [(1, part, 0, 0, 0, *band, 0, 0) for part, *band in _BANDS if part < channels]
    scans = np.array([means, *bands], np.intc)

    state, handler = _Compressor(), ctypes.create_string_buffer(_ERROR_HANDLER_BYTES)
    state.error_handler, compressor = library.jpeg_std_error(handler), byref(state)
    file, length = c_void_p(), c_ulong()
    library.jpeg_CreateCompress(compressor, _VERSION, c_size_t(_COMPRESSOR_BYTES))
    try:
        library.jpeg_mem_dest(compressor, byref(file), byref(length))
        state.width, state.height, state.channels = width, height, channels
        state.colour_space = _RGB if channels == 3 else _GREY
        library.jpeg_set_defaults(compressor)
        library.jpeg_set_quality(compressor, quality, True)
        if channels == 3:
            state.first_component.contents[2:] = _LUMA_SAMPLES[chroma]
        state.scan_count, state.scans = len(scans), scans.ctypes.data
        library.jpeg_start_compress(compressor, True)
        for kind, block in metadata.items():
            marker, label = _MARKERS[kind]
            library.jpeg_write_marker(compressor, marker, label + block, len(label + block))
        library.jpeg_write_scanlines(compressor, rows.ctypes, height)
        library.jpeg_finish_compress(compressor)
        data = ctypes.string_at(file, length.value)
        library.free(file)
        return data
    finally:
        library.jpeg_destroy_compress(compressor)


@cache
def _library() -> ctypes.CDLL:
    # A symbol is also looked for in the libraries that the extension is linked to.
    library = ctypes.CDLL(import_module("imagecodecs._jpeg8").__file__)
    library.jpeg_std_error.restype = c_void_p
    return library
