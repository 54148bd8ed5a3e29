"""Loads the C core, and mirrors the structures that it shares with Python."""

import ctypes
import os
from ctypes import c_bool, c_int, c_int32, c_uint8, c_uint32, c_void_p
from functools import cache
from pathlib import Path

from bmmv.errors import DamagedError, Error, LimitError, TruncatedError, UnsupportedError

_FOLDER = Path(__file__).parent / "_lib"
_BUILDS = {"avx2": "core_avx2", "baseline": "core", "off": "core_plain"}

NEED_MORE, TOO_LARGE = 1, 5
_ERRORS: dict[int, tuple[type[Error], str]] = {
    NEED_MORE: (TruncatedError, "too few bytes for the header of a .bmmv file; read more of it"),
    2: (UnsupportedError, "not a .bmmv file: it does not start with BMMV"),
    3: (UnsupportedError, "the file has a newer format version or feature; upgrade bmmv"),
    4: (DamagedError, "the .bmmv file is damaged; copy or download it again"),
    TOO_LARGE: (LimitError, "the .bmmv data is over 2 GiB, or has too many tiny chunks to cut"),
    6: (LimitError, "there is not enough memory for this image"),
    9: (DamagedError, "this part belongs to another image, or continues a cut that was not given"),
}


class Rect(ctypes.Structure):
    _fields_ = tuple((name, c_uint32) for name in ("x", "y", "width", "height"))


class RawHeader(ctypes.Structure):
    _fields_ = (
        *((name, c_uint32) for name in ("width", "height", "channels", "method", "reduction")),
        ("region", Rect),
        ("chunks_start", c_uint32),
        ("ends", c_uint32 * 4),
        ("finished", c_uint32 * 4),
        ("area_width", c_uint32),
        ("area_height", c_uint32),
        ("version", c_uint32),
        ("features", c_uint32),
        ("stream_count", c_uint32),
        ("parameter_count", c_uint32),
        ("parameters", c_uint8 * 128),
    )


class Buffer(ctypes.Structure):
    _fields_ = (("bytes", c_void_p), ("count", c_uint32), ("capacity", c_uint32))

    def copy(self) -> bytes:
        return ctypes.string_at(self.bytes, self.count) if self.count else b""


_POINTER = c_void_p
_SIGNATURES: dict[str, tuple[type | None, list[type]]] = {
    "read_header": (c_int, [_POINTER, c_uint32, _POINTER]),
    "divide": (None, [_POINTER]),
    "needed_streams": (None, [_POINTER, c_uint32, _POINTER, _POINTER]),
    "standard_weights": (_POINTER, []),
    "decoder_new": (_POINTER, [c_uint32]),
    "decoder_free": (None, [_POINTER]),
    "decoder_feed": (c_int, [_POINTER, _POINTER, c_uint32]),
    "decoder_header": (ctypes.POINTER(RawHeader), [_POINTER]),
    "decoder_keep_records": (None, [_POINTER]),
    "decoder_records": (ctypes.POINTER(Buffer), [_POINTER]),
    "decoder_stream": (ctypes.POINTER(Buffer), [_POINTER, c_uint32]),
    "decoder_parent": (c_int32, [_POINTER, c_uint32]),
    "decoder_advance": (c_int, [_POINTER, c_uint32, c_bool]),
    "decoder_keep_only": (c_int, [_POINTER, c_uint32, c_uint32]),
    "decoder_memory": (c_uint32, [_POINTER, c_uint32]),
    "decoder_forget": (None, [_POINTER, c_uint32]),
    "decoder_draw": (c_int, [_POINTER, c_uint32, _POINTER, c_uint32, _POINTER]),
    "encoder_new": (_POINTER, [_POINTER, _POINTER]),
    "encoder_free": (None, [_POINTER]),
    "encoder_outline": (c_bool, [_POINTER, c_int32, _POINTER]),
    "encoder_analyse": (c_int, [_POINTER, c_int32, _POINTER, _POINTER]),
    "encoder_code": (c_int, [_POINTER, c_int32, c_int32, c_bool, _POINTER, _POINTER]),
    "encoder_finish": (_POINTER, [_POINTER, c_int32]),
    "measure_cells": (None, [_POINTER, *[c_uint32] * 5, _POINTER]),
    "fill_hidden_colour": (c_int, [_POINTER, c_int32, c_int32, c_int32, c_bool]),
    "resample": (c_int, [_POINTER, c_int32, c_int32, c_int32, _POINTER, _POINTER, _POINTER]),
    "convert_colours": (None, [_POINTER, ctypes.c_size_t, c_uint32, *[_POINTER] * 3]),
    "measure_blocks": (None, [_POINTER, _POINTER, c_int32, _POINTER]),
    "sharp_encode": (c_int, [_POINTER, c_int32, _POINTER, _POINTER]),
    "release": (None, [_POINTER]),
    "has_avx2": (c_bool, []),
}


@cache
def load(name: str) -> ctypes.CDLL:
    """One of the package's libraries. Calls into it release the interpreter lock."""
    for path in _FOLDER.glob(f"lib{name}.*"):
        return ctypes.CDLL(str(path))
    raise ImportError(f"bmmv's library {name} is not built; install the package again")


def declared(library: ctypes.CDLL) -> ctypes.CDLL:
    for name, (result, arguments) in _SIGNATURES.items():
        function = getattr(library, f"bmmv_{name}")
        function.restype, function.argtypes = result, arguments
    return library


@cache
def core() -> ctypes.CDLL:
    """The fastest build that this processor runs, unless BMMV_SIMD asks for a slower one."""
    asked = os.environ.get("BMMV_SIMD") or "avx2"
    if asked not in _BUILDS:
        raise Error(f"BMMV_SIMD must be one of {', '.join(_BUILDS)}, not {asked!r}")
    if asked == "avx2" and not declared(load("core")).bmmv_has_avx2():
        asked = "baseline"
    return declared(load(_BUILDS[asked]))


def check(status: int) -> None:
    if status:
        kind, message = _ERRORS.get(status, (Error, f"the core failed with status {status}"))
        raise kind(message)


def allocated(address: int | None) -> int:
    if not address:
        kind, message = _ERRORS[6]
        raise kind(message)
    return address
