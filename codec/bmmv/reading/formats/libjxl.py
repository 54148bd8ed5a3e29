"""The libjxl that comes with imagecodecs: its structures, and its decoder.

imagecodecs itself gives only samples: no size before decoding, and no colour space.
"""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import CFUNCTYPE, c_double, c_size_t, c_uint32, c_void_p
from functools import cache
from importlib import import_module

import numpy as np

from bmmv.errors import LimitError
from bmmv.reading.faults import cut_short

FINISHED, NEEDS_BUFFER = 0, 5
BASIC_INFO, COLOUR_ENCODING, FRAME, FULL_IMAGE = 0x40, 0x100, 0x400, 0x1000
_FAILED, _NEEDS_INPUT = 1, 2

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
        self._handle = c_void_p(library().JxlDecoderCreate(ctypes.byref(self._allocator)))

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


@cache
def library() -> ctypes.CDLL:
    # A symbol is also looked for in the libraries that the extension is linked to.
    loaded = ctypes.CDLL(import_module("imagecodecs._jpegxl").__file__)
    loaded.JxlDecoderCreate.restype = c_void_p
    return loaded
