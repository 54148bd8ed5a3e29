"""The libjxl that comes with imagecodecs: its structures, its decoder and its encoder.

imagecodecs itself reads no size before decoding and no colour space, and writes no passes,
primaries or metadata.
"""

import ctypes
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from ctypes import CFUNCTYPE, byref, c_double, c_float, c_int64, c_size_t, c_uint32, c_void_p
from functools import cache
from importlib import import_module

import numpy as np

from bmmv.errors import Error, LimitError
from bmmv.reading.faults import cut_short
from bmmv.sizes import Pixels

FINISHED, NEEDS_BUFFER = 0, 5
BASIC_INFO, COLOUR_ENCODING, FRAME, FULL_IMAGE = 0x40, 0x100, 0x400, 0x1000
EFFORT, RESPONSIVE, PASSES_BY_PRECISION, PROGRESSIVE_DC = 0, 16, 18, 19
"""The numbers of the encoder's settings."""
_FAILED, _NEEDS_INPUT, _NEEDS_OUTPUT = 1, 2, 2
_UINT8, _P3_PRIMARIES = 2, 11
_PIECE_BYTES = 1 << 16

_Allocate = CFUNCTYPE(c_void_p, c_void_p, c_size_t)
_Free = CFUNCTYPE(None, c_void_p, c_void_p)


class BasicInfo(ctypes.Structure):
    _fields_ = (
        *((name, c_uint32) for name in ("boxed", "width", "height", "bits", "exponent_bits")),
        ("tone_mapping", c_uint32 * 4),
        *((name, c_uint32) for name in ("keeps_profile", "has_preview", "animated", "orientation")),
        *((name, c_uint32) for name in ("colour_channels", "extra_channels", "alpha_bits")),
        *((name, c_uint32) for name in ("alpha_exponent_bits", "premultiplied")),
        ("rest", c_uint32 * 33),
    )


class ColourEncoding(ctypes.Structure):
    _fields_ = (
        ("space", c_uint32),
        ("white", c_uint32),
        ("white_xy", c_double * 2),
        ("primaries", c_uint32),
        ("primaries_xy", c_double * 6),
        ("transfer", c_uint32),
        ("gamma", c_double),
        ("intent", c_uint32),
    )


class PixelFormat(ctypes.Structure):
    _fields_ = (
        *((name, c_uint32) for name in ("channels", "sample_type", "byte_order")),
        ("row_alignment", c_size_t),
    )


class _Allocator(ctypes.Structure):
    _fields_ = (("opaque", c_void_p), ("allocate", _Allocate), ("free", _Free))


class Session:
    """One pass over a file. A file's layers may dwarf its picture, so its memory is limited."""

    def __init__(self, max_bytes: int) -> None:
        self._room = max_bytes
        self._blocks: dict[int, np.ndarray] = {}
        self._out_of_room = False
        self._allocator = _Allocator(None, _Allocate(self._allocate), _Free(self._free))
        self._handle = c_void_p(library().JxlDecoderCreate(byref(self._allocator)))

    def call(self, name: str, *arguments: object) -> int:
        """The status of the function JxlDecoder`name`: zero if it worked."""
        return int(getattr(library(), f"JxlDecoder{name}")(self._handle, *arguments))

    def next_event(self) -> int:
        event = self.call("ProcessInput")
        if event == _NEEDS_INPUT:
            raise cut_short("JPEG XL")
        if event == _FAILED and self._out_of_room:
            raise LimitError("the JPEG XL file needs far more memory than a picture of its size")
        if event == _FAILED:
            raise ValueError("libjxl refused the file")
        return event

    def _allocate(self, _: int | None, count: int) -> int | None:
        if count > self._room:
            self._out_of_room = True
            return None
        block = np.empty(count, np.uint8)
        self._room -= count
        self._blocks[block.ctypes.data] = block
        return block.ctypes.data

    def _free(self, _: int | None, address: int | None) -> None:
        if address:
            self._room += self._blocks.pop(address).size


@contextmanager
def session(data: memoryview, events: int, max_bytes: int) -> Iterator[Session]:
    """Samples come as they are stored, not yet upright."""
    started, source = Session(max_bytes), np.frombuffer(data, np.uint8)
    try:
        started.call("SubscribeEvents", events)
        started.call("SetKeepOrientation", 1)
        started.call("SetInput", c_void_p(source.ctypes.data), c_size_t(source.size))
        yield started
    finally:
        started.call("Destroy")


def encode(
    pixels: Pixels,
    quality: int | None,
    settings: Mapping[int, int],
    boxes: Mapping[bytes, bytes],
    display_p3: bool,
) -> bytes:
    """With no `quality`, every pixel is kept."""
    encoder, pixels = _created("Create", None), np.ascontiguousarray(pixels)
    try:
        _describe(encoder, pixels, quality is None, display_p3)
        for kind, body in boxes.items():
            _encoder_call("UseBoxes", encoder)
            _encoder_call("AddBox", encoder, kind, body, c_size_t(len(body)), False)
        frame = _created("FrameSettingsCreate", encoder, None)
        if quality is None:
            _encoder_call("SetFrameLossless", frame, True)
        else:
            distance = library().JxlEncoderDistanceFromQuality(c_float(min(quality, 99)))
            _encoder_call("SetFrameDistance", frame, c_float(distance))
        for setting, value in settings.items():
            _encoder_call("FrameSettingsSetOption", frame, setting, c_int64(value))
        layout = PixelFormat(pixels.shape[2], _UINT8)
        _encoder_call("AddImageFrame", frame, byref(layout), pixels.ctypes, c_size_t(pixels.nbytes))
        library().JxlEncoderCloseInput(encoder)
        return b"".join(_output(encoder))
    finally:
        library().JxlEncoderDestroy(encoder)


def _describe(encoder: c_void_p, pixels: Pixels, lossless: bool, display_p3: bool) -> None:
    info, colours = BasicInfo(), ColourEncoding()
    library().JxlEncoderInitBasicInfo(byref(info))
    info.height, info.width, channels = pixels.shape
    info.keeps_profile = lossless
    info.colour_channels = 1 if channels < 3 else 3
    if channels % 2 == 0:
        info.extra_channels, info.alpha_bits = 1, 8
    _encoder_call("SetBasicInfo", encoder, byref(info))
    library().JxlColorEncodingSetToSRGB(byref(colours), channels < 3)
    if display_p3:
        colours.primaries = _P3_PRIMARIES
    _encoder_call("SetColorEncoding", encoder, byref(colours))


def _output(encoder: c_void_p) -> Iterator[bytes]:
    piece, status = ctypes.create_string_buffer(_PIECE_BYTES), _NEEDS_OUTPUT
    while status == _NEEDS_OUTPUT:
        at, room = c_void_p(ctypes.addressof(piece)), c_size_t(_PIECE_BYTES)
        status = _encoder_call("ProcessOutput", encoder, byref(at), byref(room))
        yield piece.raw[: _PIECE_BYTES - room.value]


def _encoder_call(name: str, *arguments: object) -> int:
    status: int = getattr(library(), f"JxlEncoder{name}")(*arguments)
    if status not in (0, _NEEDS_OUTPUT):
        raise Error("this picture could not be written as JPEG XL; ask for another format")
    return status


def _created(name: str, *arguments: object) -> c_void_p:
    if not (address := getattr(library(), f"JxlEncoder{name}")(*arguments)):
        raise MemoryError
    return c_void_p(address)


@cache
def library() -> ctypes.CDLL:
    # A symbol is also looked for in the libraries that the extension is linked to.
    loaded = ctypes.CDLL(import_module("imagecodecs._jpegxl").__file__)
    for name in "JxlDecoderCreate", "JxlEncoderCreate", "JxlEncoderFrameSettingsCreate":
        getattr(loaded, name).restype = c_void_p
    loaded.JxlEncoderDistanceFromQuality.restype = c_float
    return loaded
