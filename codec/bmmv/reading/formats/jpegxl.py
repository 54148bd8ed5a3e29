"""JPEG XL, bare or in boxes, and the first frame of an animated one."""

from contextlib import suppress
from ctypes import byref, c_size_t, c_uint32, c_void_p, create_string_buffer

import imagecodecs
import numpy as np

from bmmv.errors import DamagedError
from bmmv.reading import profiles
from bmmv.reading.faults import unsupported
from bmmv.reading.formats import libjxl
from bmmv.reading.formats.boxes import exif_of_box, whole_file
from bmmv.reading.formats.libjxl import BasicInfo, ColourEncoding, PixelFormat, Session
from bmmv.reading.stored import (
    GAIN_MAP_LOST,
    MAX_METADATA_BYTES,
    Metadata,
    Opened,
    Raster,
    frames_lost,
    span_of_bits,
)

MAX_FRAMES = 4096
"""No more are counted."""
MAX_BYTES, MAX_BYTES_PER_PIXEL = 64 << 20, 160
"""The decoder's memory is at most their sum."""

_ORIGINAL, _OUTPUT = 0, 1
_BLACK_INK = 4
_UINT8, _UINT16, _AS_IN_FILE = 2, 3, 1
_RGB, _GREY, _D65 = 0, 1, 1
# Primaries and curves are numbered as in ITU-T H.273, except that P3 is 11 with any white.
_SRGB, _P3, _DISPLAY_P3 = 1, 11, 12
_SRGB_CURVE, _HDR_CURVES = 13, (16, 18)


def read_header(data: memoryview) -> Opened:
    info = BasicInfo()
    with libjxl.session(data, libjxl.BASIC_INFO, MAX_BYTES) as session:
        session.next_event()
        session.call("GetBasicInfo", byref(info))
        channel = (c_uint32 * 16)()
        for index in range(info.extra_channels):
            session.call("GetExtraChannelInfo", c_size_t(index), channel)
            if channel[0] == _BLACK_INK:
                raise unsupported("JPEG XL", "CMYK")
    channels = info.colour_channels + (info.alpha_bits > 0)
    memory = MAX_BYTES + MAX_BYTES_PER_PIXEL * info.width * info.height

    def decode() -> Raster:
        with libjxl.session(data, libjxl.COLOUR_ENCODING | libjxl.FULL_IMAGE, memory) as session:
            _choose_colours(session, info)
            raster = _first_frame(session, info, channels)
        raster.warnings = frames_lost(_count_frames(data, info, memory))
        if info.boxed and whole_file(data).child(b"jhgm").body:
            raster.warnings.append(GAIN_MAP_LOST)
        return raster

    def metadata() -> Metadata:
        with libjxl.session(data, libjxl.COLOUR_ENCODING, memory) as session:
            _choose_colours(session, info)
            colours = _describe_colours(session, grey=channels < 3)
        return Metadata(
            *colours,
            names_colours=True,
            frames=_count_frames(data, info, memory),
            exif=exif_of_box(_box(data, b"Exif")) if info.boxed else b"",
            xmp=_box(data, b"xml ") if info.boxed else b"",
        )

    return Opened(info.width, info.height, channels, decode, info.orientation, metadata)


def _choose_colours(session: Session, info: BasicInfo) -> None:
    """Lossy samples are made in the file's colour space, unless only an ICC profile gives that."""
    session.next_event()
    if not info.keeps_profile and session.call("GetColorAsEncodedProfile", _ORIGINAL, None):
        space = _GREY if info.colour_channels == 1 else _RGB
        display_p3 = ColourEncoding(space, _D65, primaries=_P3, transfer=_SRGB_CURVE)
        session.call("SetPreferredColorProfile", byref(display_p3))


def _describe_colours(session: Session, *, grey: bool) -> profiles.Described:
    named = ColourEncoding()
    if not session.call("GetColorAsEncodedProfile", _OUTPUT, byref(named)):
        plain = named.white == _D65 and (grey or named.primaries == _SRGB)
        if named.transfer in _HDR_CURVES or (plain and named.transfer == _SRGB_CURVE):
            is_display_p3 = (named.white, named.primaries) == (_D65, _P3)
            primaries = _DISPLAY_P3 if is_display_p3 else named.primaries
            return profiles.from_code_points(primaries, named.transfer, grey=grey)
    length = c_size_t()
    session.call("GetICCProfileSize", _OUTPUT, byref(length))
    profile = create_string_buffer(length.value)
    session.call("GetColorAsICCProfile", _OUTPUT, profile, length)
    return profiles.Described(profile.raw or None, [])


def _first_frame(session: Session, info: BasicInfo, channels: int) -> Raster:
    deep = info.bits > 8
    samples = np.zeros((info.height, info.width, channels), np.uint16 if deep else np.uint8)
    raster = Raster(samples, premultiplied=bool(info.premultiplied))
    layout = PixelFormat(channels, _UINT16 if deep else _UINT8)
    while session.next_event() == libjxl.NEEDS_BUFFER:
        address, length = c_void_p(samples.ctypes.data), c_size_t(samples.nbytes)
        if session.call("SetImageOutBuffer", byref(layout), address, length):
            raise NotImplementedError("libjxl refused the layout of the samples")
        if 8 < info.bits < 16 and not info.exponent_bits:
            session.call("SetImageOutBitDepth", (c_uint32 * 3)(_AS_IN_FILE))
            raster.span = span_of_bits(info.bits)
    return raster


def _count_frames(data: memoryview, info: BasicInfo, memory: int) -> int:
    if not info.animated:
        return 1
    count = 0
    # Only the first frame has to be sound.
    with libjxl.session(data, libjxl.FRAME, memory) as session, suppress(DamagedError, ValueError):
        while count < MAX_FRAMES and session.next_event() == libjxl.FRAME:
            count += 1
    return count


def _box(data: memoryview, kind: bytes) -> bytes:
    """The first of a kind, which may be packed with Brotli inside another."""
    for box in whole_file(data).children():
        if box.kind == kind:
            return bytes(box.body[:MAX_METADATA_BYTES])
        if box.kind == b"brob" and box.body[:4] == kind:
            with suppress(imagecodecs.BrotliError):
                return bytes(imagecodecs.brotli_decode(bytes(box.body[4:]), out=MAX_METADATA_BYTES))
            break
    return b""
