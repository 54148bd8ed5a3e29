"""Regions of a JPEG 2000 file, by the OpenJPEG in Pillow, which itself reads only whole files."""

import ctypes
from ctypes import POINTER, byref, c_int32, c_uint16, c_uint32, c_void_p
from pathlib import Path

import numpy as np
from PIL import _imaging

from bmmv.methods.interface import Pixels
from bmmv.sizes import Region

_CODESTREAM = 0
_PARAMETERS_WORDS = 4096
"""More than `opj_dparameters_t` takes. Its first field is the reduction."""


class _Component(ctypes.Structure):
    _fields_ = (
        *((name, c_uint32) for name in ("dx", "dy", "w", "h", "x0", "y0", "prec", "bpp", "sgnd")),
        ("resno_decoded", c_uint32),
        ("factor", c_uint32),
        ("data", POINTER(c_int32)),
        ("alpha", c_uint16),
    )


class _Image(ctypes.Structure):
    _fields_ = (
        *((name, c_uint32) for name in ("x0", "y0", "x1", "y1", "numcomps", "color_space")),
        ("comps", POINTER(_Component)),
    )


def decode_region(path: Path, region: Region, reduction: int) -> Pixels:
    """It opens the file for each region, as image servers do."""
    library = ctypes.CDLL(_imaging.__file__)
    library.opj_create_decompress.restype = c_void_p
    library.opj_stream_create_default_file_stream.restype = c_void_p
    codec = c_void_p(library.opj_create_decompress(_CODESTREAM))
    stream = c_void_p(library.opj_stream_create_default_file_stream(bytes(path), 1))
    parameters, image = (c_uint32 * _PARAMETERS_WORDS)(), POINTER(_Image)()
    library.opj_set_default_decoder_parameters(parameters)
    parameters[0] = reduction
    x, y, width, height = region
    if not (
        library.opj_setup_decoder(codec, parameters)
        and library.opj_read_header(stream, codec, byref(image))
        and library.opj_set_decode_area(codec, image, x, y, x + width, y + height)
        and library.opj_decode(codec, stream, image)
    ):
        raise SystemExit(f"OpenJPEG could not decode {region} of {path}")
    components = image.contents.comps[: image.contents.numcomps]
    planes = [np.ctypeslib.as_array(c.data, (c.h, c.w)).astype(np.uint8) for c in components]
    library.opj_stream_destroy(stream)
    library.opj_destroy_codec(codec)
    library.opj_image_destroy(image)
    return np.dstack(planes)
