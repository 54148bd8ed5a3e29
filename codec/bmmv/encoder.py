"""Encoding: from an image and options to a file."""

import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bmmv import gamut, methods, native
from bmmv.container import chunks_of, write_part
from bmmv.header import Header
from bmmv.methods import default
from bmmv.methods.interface import Coded, Pixels, Shape
from bmmv.options import (
    DISPLAY_P3,
    SRGB,
    EncodeOptions,
    check_colour_space,
    check_encoder,
    check_region,
    check_threads,
)
from bmmv.reading import AUTO, ImageWarning, Picture, Source, read_image
from bmmv.sharp import sharper_file
from bmmv.sizes import MAX_PIXELS
from bmmv.versions import ENCODER_VERSION as ENCODER_VERSION
from bmmv.versions import FORMAT_VERSION, Feature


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
    data, picture = encode_image(image, options, threads, max_pixels)
    for warning in picture.warnings:
        warnings.warn(warning, ImageWarning, stacklevel=2)
    return data


def encode_image(
    image: Source,
    options: EncodeOptions,
    threads: int | None = None,
    max_pixels: int = MAX_PIXELS,
    *,
    encoder: int = ENCODER_VERSION,
) -> tuple[bytes, Picture]:
    """The file, and the picture as it was read: in Display P3, if it needs that and may have it."""
    methods.check(options)
    wanted = AUTO if _within_encoder(options, encoder).format_version > 1 else SRGB
    picture = read_image(image, max_pixels, colour_space=wanted, encoder=encoder)
    data = encode_pixels(
        picture.pixels, options, threads, colour_space=picture.colour_space, encoder=encoder
    )
    return data, picture


def encode_pixels(
    pixels: Pixels,
    options: EncodeOptions,
    threads: int | None = None,
    *,
    colour_space: str = SRGB,
    encoder: int = ENCODER_VERSION,
    thrift: bool = False,
    sharp_pays: Callable[[int, int], bool] | None = None,
) -> bytes:
    """`colour_space` is that of `pixels`. An earlier `encoder` gives the bytes of its release.

    `thrift` makes early prefixes quicker to draw, at the price of format version 2. A picture that
    needs that version anyway always gets it. `sharp_pays` may turn down a sharp layer, given the
    lengths of the file without it and with it.
    """
    options = _within_encoder(options, encoder)
    if options.format_version == 1:
        pixels, colour_space = gamut.convert(pixels, colour_space, SRGB), SRGB
    is_p3 = check_colour_space(colour_space) == DISPLAY_P3 and pixels.shape[2] >= 3
    threads = check_threads(threads)
    shape = Shape(*pixels.shape)
    methods.check(options, shape)
    if options.roi is not None:
        options = replace(options, roi=options.roi.clipped(shape.width, shape.height, "roi"))
    pixels = _with_hidden_colour_filled(np.ascontiguousarray(pixels, np.uint8), options.lossless)

    def write(encoded: Coded, max_bytes: int | None = None) -> bytes:
        features = encoded.features | (Feature.DISPLAY_P3 if is_p3 else Feature.NONE)
        header = Header(shape, options.method, encoded.parameters, features=features)
        return write_part(header, chunks_of(encoded), encoded.ends, encoded.finished, max_bytes)

    if options.method != "bmmv":
        return write(
            methods.paper_method(options.method).encode(pixels, options), options.max_bytes
        )
    thrift = (thrift or is_p3) and options.format_version > 1
    levels = default.encode(pixels, options, threads, encoder, thrift=thrift)
    plain = write(levels, options.max_bytes)
    best = sharper_file(pixels, options, threads, plain, write)
    return best if sharp_pays is None or sharp_pays(len(plain), len(best)) else plain


def _within_encoder(options: EncodeOptions, encoder: int) -> EncodeOptions:
    return replace(options, format_version=1) if check_encoder(encoder) == 1 else options


def _with_hidden_colour_filled(pixels: Pixels, exact: bool) -> Pixels:
    height, width, channels = pixels.shape
    if channels % 2 or pixels[:, :, -1].min() == 255:
        return pixels
    filled = pixels.copy()
    core = native.core()
    native.check(core.bmmv_fill_hidden_colour(filled.ctypes.data, width, height, channels, exact))
    return filled
