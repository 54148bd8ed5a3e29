"""Encoding: from an image and options to a file."""

import warnings
from dataclasses import replace

import numpy as np

from bmmv import methods, native
from bmmv.container import chunks_of, write_part
from bmmv.header import Header
from bmmv.methods import default
from bmmv.methods.interface import Pixels, Shape
from bmmv.options import EncodeOptions, check_encoder, check_region, check_threads
from bmmv.reading import ImageWarning, Source, read_image
from bmmv.sizes import MAX_PIXELS
from bmmv.versions import ENCODER_VERSION as ENCODER_VERSION
from bmmv.versions import FORMAT_VERSION


def encode(
    image: Source,
    *,
    quality: int | None = None,
    max_bytes: int | None = None,
    lossless: bool = False,
    tune: str = "visual",
    roi: tuple[int, int, int, int] | None = None,
    method: str = "bmmv",
    format_version: int | None = None,
    threads: int | None = None,
    max_pixels: int = MAX_PIXELS,
) -> bytes:
    """A `.bmmv` file from a path, a file's bytes, a Pillow image or a uint8 array."""
    region = None if roi is None else check_region(roi, "roi")
    version = FORMAT_VERSION if format_version is None else format_version
    options = EncodeOptions(quality, max_bytes, lossless, tune, region, method, version)
    methods.check(options)
    picture = read_image(image, max_pixels)
    for warning in picture.warnings:
        warnings.warn(warning, ImageWarning, stacklevel=2)
    return encode_pixels(picture.pixels, options, threads)


def encode_pixels(
    pixels: Pixels,
    options: EncodeOptions,
    threads: int | None = None,
    *,
    encoder: int = ENCODER_VERSION,
) -> bytes:
    """An earlier `encoder` gives the very bytes that its release gave."""
    if check_encoder(encoder) == 1:
        options = replace(options, format_version=1)
    threads = check_threads(threads)
    shape = Shape(*pixels.shape)
    methods.check(options, shape)
    if options.roi is not None:
        options = replace(options, roi=options.roi.clipped(shape.width, shape.height, "roi"))
    pixels = _with_hidden_colour_filled(np.ascontiguousarray(pixels, np.uint8), options.lossless)
    if options.method == "bmmv":
        encoded = default.encode(pixels, options, threads, encoder)
    else:
        encoded = methods.paper_method(options.method).encode(pixels, options)
    header = Header(shape, options.method, encoded.parameters, features=encoded.features)
    return write_part(header, chunks_of(encoded), encoded.ends, encoded.finished, options.max_bytes)


def _with_hidden_colour_filled(pixels: Pixels, exact: bool) -> Pixels:
    height, width, channels = pixels.shape
    if channels % 2 or pixels[:, :, -1].min() == 255:
        return pixels
    filled = pixels.copy()
    core = native.core()
    native.check(core.bmmv_fill_hidden_colour(filled.ctypes.data, width, height, channels, exact))
    return filled
