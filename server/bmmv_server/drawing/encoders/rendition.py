"""A picture as a `.bmmv` file of its own."""

import bmmv
from bmmv.encoder import encode_pixels
from bmmv.methods.interface import Pixels
from bmmv.options import EncodeOptions
from bmmv_server.drawing.encoders.format import Format, Writing


def write(pixels: Pixels, writing: Writing, max_bytes: int | None = None) -> bytes:
    lossless = writing.lossless
    options = (
        EncodeOptions(lossless=True) if lossless else EncodeOptions(writing.quality, max_bytes)
    )
    # Only a viewer that reads version 2 asks for renditions.
    data = encode_pixels(pixels, options, 1, colour_space=writing.colour_space, thrift=True)
    return bmmv.cut(data, max_bytes=max_bytes) if max_bytes and len(data) > max_bytes else data


FORMAT = Format("bmmv", "image/x-bmmv", "bmmv", write, 16, 0.05, quality=75, knee=75)
