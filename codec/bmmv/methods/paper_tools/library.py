"""The native loops of core/papers, with their signatures."""

import ctypes
from ctypes import c_bool, c_char_p, c_float, c_size_t, c_void_p
from functools import cache

import numpy as np
from numpy.ctypeslib import ndpointer

from bmmv import native


@cache
def library() -> ctypes.CDLL:
    integers, octets, floats = (
        ndpointer(kind, flags="C_CONTIGUOUS") for kind in (np.int32, np.uint8, np.float32)
    )
    signatures = {
        "encoder_new": (c_void_p, [c_size_t]),
        "decoder_new": (c_void_p, [c_size_t, c_char_p, c_size_t]),
        "coder_free": (None, [c_void_p]),
        "encoder_length": (c_size_t, [c_void_p]),
        "encoder_finish": (c_void_p, [c_void_p]),
        "code_symbols": (c_size_t, [c_void_p, integers, octets, c_size_t, c_size_t]),
        "code_speck": (c_bool, [c_void_p, integers, *[c_size_t] * 5]),
        "cluster": (c_bool, [floats, c_size_t, c_float, c_size_t, integers]),
    }
    loaded = native.load("papers")
    for name, (result, arguments) in signatures.items():
        function = getattr(loaded, f"papers_{name}")
        function.restype, function.argtypes = result, arguments
    return loaded
