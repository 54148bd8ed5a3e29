"""Progressive JPEG XL, from the libjxl that imagecodecs brings.

imagecodecs' own function has no setting for passes, primaries or metadata.
"""

import ctypes
from ctypes import byref, c_float, c_int, c_int64, c_size_t, c_uint32, c_void_p
from functools import cache
from importlib import import_module

import numpy as np

from bmmv.errors import Error
from bmmv.methods.interface import Pixels
from bmmv_server.drawing.notices import Notices

# libjxl's numbers for settings, statuses and kinds.
_EFFORT, _RESPONSIVE, _PASSES_BY_PRECISION = 0, 16, 18
_NEED_MORE_OUTPUT, _UINT8, _P3_PRIMARIES = 2, 2, 11
_PIECE_BYTES = 1 << 16


def _structure(words: str, rest: int) -> type[ctypes.Structure]:
    """One of libjxl's structures: the 32-bit fields that lead it, and room for the others."""
    fields = [(name, c_uint32) for name in words.split()]
    return type("Structure", (ctypes.Structure,), {"_fields_": [*fields, ("rest", c_int64 * rest)]})


_BasicInfo = _structure(
    "have_container xsize ysize bits_per_sample exponent_bits_per_sample intensity_target min_nits "
    "relative_to_max_display linear_below uses_original_profile have_preview have_animation "
    "orientation num_color_channels num_extra_channels alpha_bits",
    rest=32,
)
_PixelFormat = _structure("num_channels data_type endianness", rest=1)
_ColourEncoding = _structure("colour_space white_point x_low x_high y_low y_high primaries", 12)


def encode(
    pixels: Pixels, quality: int | None, effort: int, display_p3: bool, notices: Notices
) -> bytes:
    """With no `quality`, it is lossless."""
    encoder = _created("Create", None)
    try:
        _describe(encoder, pixels, quality is None, display_p3)
        _add_notices(encoder, notices)
        _add_frame(encoder, np.ascontiguousarray(pixels), quality, effort)
        _library().JxlEncoderCloseInput(encoder)
        return _output(encoder)
    finally:
        _library().JxlEncoderDestroy(encoder)


def _describe(encoder: c_void_p, pixels: Pixels, lossless: bool, display_p3: bool) -> None:
    info, colours = _BasicInfo(), _ColourEncoding()
    _library().JxlEncoderInitBasicInfo(byref(info))
    info.ysize, info.xsize, channels = pixels.shape
    info.uses_original_profile = lossless
    info.num_color_channels = 1 if channels < 3 else 3
    if channels % 2 == 0:
        info.num_extra_channels, info.alpha_bits = 1, 8
    _call("SetBasicInfo", encoder, byref(info))
    _library().JxlColorEncodingSetToSRGB(byref(colours), channels < 3)
    if display_p3:
        colours.primaries = _P3_PRIMARIES
    _call("SetColorEncoding", encoder, byref(colours))


def _add_notices(encoder: c_void_p, notices: Notices) -> None:
    if not any(notices):
        return
    _call("UseBoxes", encoder)
    # The box starts with the offset of the TIFF header.
    exif = bytes(4) + notices.exif().removeprefix(b"Exif\0\0")
    for kind, body in (b"Exif", exif), (b"xml ", notices.xmp()):
        if body:
            _call("AddBox", encoder, kind, body, c_size_t(len(body)), False)


def _add_frame(encoder: c_void_p, pixels: Pixels, quality: int | None, effort: int) -> None:
    library, frame = _library(), _created("FrameSettingsCreate", encoder, None)
    settings = {_EFFORT: effort}
    if quality is None:
        _call("SetFrameLossless", frame, True)
    else:
        library.JxlEncoderDistanceFromQuality.restype = c_float
        distance = library.JxlEncoderDistanceFromQuality(c_float(min(quality, 99)))
        _call("SetFrameDistance", frame, c_float(distance))
        settings |= {_RESPONSIVE: 1, _PASSES_BY_PRECISION: 1}
    for setting, value in settings.items():
        _call("FrameSettingsSetOption", frame, setting, c_int64(value))
    layout = _PixelFormat(pixels.shape[2], _UINT8)
    _call("AddImageFrame", frame, byref(layout), pixels.ctypes, c_size_t(pixels.nbytes))


def _output(encoder: c_void_p) -> bytes:
    piece, pieces, status = ctypes.create_string_buffer(_PIECE_BYTES), [], _NEED_MORE_OUTPUT
    while status == _NEED_MORE_OUTPUT:
        at, room = c_void_p(ctypes.addressof(piece)), c_size_t(_PIECE_BYTES)
        status = _call("ProcessOutput", encoder, byref(at), byref(room))
        pieces.append(piece.raw[: _PIECE_BYTES - room.value])
    return b"".join(pieces)


def _call(name: str, *arguments: object) -> int:
    function = getattr(_library(), f"JxlEncoder{name}")
    function.restype = c_int
    status: int = function(*arguments)
    if status not in (0, _NEED_MORE_OUTPUT):
        raise Error("this picture could not be written as JPEG XL; ask for another format")
    return status


def _created(name: str, *arguments: object) -> c_void_p:
    function = getattr(_library(), f"JxlEncoder{name}")
    function.restype = c_void_p
    if not (address := function(*arguments)):
        raise MemoryError
    return c_void_p(address)


@cache
def _library() -> ctypes.CDLL:
    """A name is also looked up in the libraries that the extension links to."""
    return ctypes.CDLL(import_module("imagecodecs._jpegxl").__file__)
