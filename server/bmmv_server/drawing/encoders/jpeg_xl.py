"""Progressive JPEG XL, from the libjxl that imagecodecs brings.

imagecodecs' own function has no setting for passes, primaries or metadata.
"""

import ctypes
from ctypes import byref, c_float, c_int64, c_size_t, c_void_p

import imagecodecs
import numpy as np

from bmmv.errors import Error
from bmmv.methods.interface import Pixels
from bmmv.options import SRGB
from bmmv.reading.formats.libjxl import BasicInfo, ColourEncoding, PixelFormat, library
from bmmv_server.drawing.encoders.format import LARGE_PIXELS, Format, Writing
from bmmv_server.drawing.encoders.notices import Notices

# libjxl's numbers for settings, statuses and kinds.
_EFFORT, _RESPONSIVE, _PASSES_BY_PRECISION = 0, 16, 18
_NEED_MORE_OUTPUT, _UINT8, _P3_PRIMARIES = 2, 2, 11
_PIECE_BYTES = 1 << 16
_EFFORTS = {"quick": 3, "usual": 6, "best": 7}


def write(pixels: Pixels, writing: Writing) -> bytes:
    effort = min(_EFFORTS[writing.effort], 4 if pixels[..., 0].size > LARGE_PIXELS else 9)
    encoder = _created("Create", None)
    try:
        _describe(encoder, pixels, writing.lossless, writing.colour_space != SRGB)
        if any(writing.notices):
            _add_notices(encoder, writing.notices)
        _add_frame(encoder, np.ascontiguousarray(pixels), writing, effort)
        library().JxlEncoderCloseInput(encoder)
        return _output(encoder)
    finally:
        library().JxlEncoderDestroy(encoder)


def _read(data: bytes) -> Pixels:
    return np.atleast_3d(imagecodecs.jpegxl_decode(data, numthreads=1))


def _describe(encoder: c_void_p, pixels: Pixels, lossless: bool, display_p3: bool) -> None:
    info, colours = BasicInfo(), ColourEncoding()
    library().JxlEncoderInitBasicInfo(byref(info))
    info.height, info.width, channels = pixels.shape
    info.keeps_profile = lossless
    info.colour_channels = 1 if channels < 3 else 3
    if channels % 2 == 0:
        info.extra_channels, info.alpha_bits = 1, 8
    _call("SetBasicInfo", encoder, byref(info))
    library().JxlColorEncodingSetToSRGB(byref(colours), channels < 3)
    if display_p3:
        colours.primaries = _P3_PRIMARIES
    _call("SetColorEncoding", encoder, byref(colours))


def _add_notices(encoder: c_void_p, notices: Notices) -> None:
    _call("UseBoxes", encoder)
    # The box starts with the offset of the TIFF header.
    exif = bytes(4) + notices.exif().removeprefix(b"Exif\0\0")
    for kind, body in (b"Exif", exif), (b"xml ", notices.xmp()):
        if body:
            _call("AddBox", encoder, kind, body, c_size_t(len(body)), False)


def _add_frame(encoder: c_void_p, pixels: Pixels, writing: Writing, effort: int) -> None:
    frame = _created("FrameSettingsCreate", encoder, None)
    settings = {_EFFORT: effort}
    if writing.lossless:
        _call("SetFrameLossless", frame, True)
    else:
        library().JxlEncoderDistanceFromQuality.restype = c_float
        distance = library().JxlEncoderDistanceFromQuality(c_float(min(writing.quality, 99)))
        _call("SetFrameDistance", frame, c_float(distance))
        if writing.progressive:
            settings |= {_RESPONSIVE: 1, _PASSES_BY_PRECISION: 1}
    for setting, value in settings.items():
        _call("FrameSettingsSetOption", frame, setting, c_int64(value))
    layout = PixelFormat(pixels.shape[2], _UINT8)
    _call("AddImageFrame", frame, byref(layout), pixels.ctypes, c_size_t(pixels.nbytes))


def _output(encoder: c_void_p) -> bytes:
    piece, pieces, status = ctypes.create_string_buffer(_PIECE_BYTES), [], _NEED_MORE_OUTPUT
    while status == _NEED_MORE_OUTPUT:
        at, room = c_void_p(ctypes.addressof(piece)), c_size_t(_PIECE_BYTES)
        status = _call("ProcessOutput", encoder, byref(at), byref(room))
        pieces.append(piece.raw[: _PIECE_BYTES - room.value])
    return b"".join(pieces)


def _call(name: str, *arguments: object) -> int:
    function = getattr(library(), f"JxlEncoder{name}")
    status: int = function(*arguments)
    if status not in (0, _NEED_MORE_OUTPUT):
        raise Error("this picture could not be written as JPEG XL; ask for another format")
    return status


def _created(name: str, *arguments: object) -> c_void_p:
    function = getattr(library(), f"JxlEncoder{name}")
    function.restype = c_void_p
    if not (address := function(*arguments)):
        raise MemoryError
    return c_void_p(address)


FORMAT = Format(
    "jxl",
    "image/jxl",
    "jxl",
    write,
    extra_bytes_per_pixel=60,
    seconds_per_megapixel=0.2,
    quality=85,
    knee=40,
    quality_by_score={0: 5, 50: 35, 68: 63, 75: 76, 85: 89, 90: 95, 95: 99},
    read=_read,
)
