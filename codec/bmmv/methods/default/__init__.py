"""The default method: block-mean layers, coded as embedded zerotrees by the C core."""

from dataclasses import replace

import numpy as np

from bmmv.methods.default.coefficients import Coefficients
from bmmv.methods.default.cover import Cover
from bmmv.methods.default.depth import code_to_depth
from bmmv.methods.default.errors_left import errors_left
from bmmv.methods.default.first_quality import first_shortfalls
from bmmv.methods.default.marks import stage_marks
from bmmv.methods.default.masking import measure_cells
from bmmv.methods.default.order import order_chunks
from bmmv.methods.default.quality import (
    DEFAULT_QUALITY,
    SCORE_MODELS,
    score_clues,
    step_for_quality,
)
from bmmv.methods.default.tuning import choose_parameters
from bmmv.methods.interface import Coded, Pixels, Shape
from bmmv.options import EncodeOptions
from bmmv.threads import thread_count
from bmmv.versions import ENCODER_VERSION


def encode(
    pixels: Pixels,
    options: EncodeOptions,
    threads: int | None,
    encoder: int = ENCODER_VERSION,
    cover: Cover | None = None,
    thrift: bool = False,
) -> Coded:
    shape = Shape(*pixels.shape)
    pixel_count = shape.width * shape.height
    threads = thread_count(threads, pixel_count)
    unlimited = options.lossless or (options.quality is None and options.max_bytes is not None)
    quality = 100 if unlimited else options.quality or DEFAULT_QUALITY

    cells = measure_cells(pixels, threads)
    parameters, weight_map = choose_parameters(pixels, cells, options, encoder, thrift)
    with Coefficients(shape, parameters, weight_map, threads) as coefficients:
        parameters = replace(parameters, means=coefficients.analyse(pixels, cover))
        errors = errors_left(coefficients.surveys, pixels.size)
        if encoder == 1:
            shortfalls = first_shortfalls(options.tune, errors)
        else:
            shortfalls = (
                score_clues(shape, coefficients.surveys, cells) @ SCORE_MODELS[options.tune]
            )
        depth = step_for_quality(quality, shortfalls)
        if options.roi:
            # Coarse levels lose their lowest planes to the region; one more step makes up for it.
            depth = max(depth - 1, 0)
        last_step = code_to_depth(coefficients, int(depth), options.max_bytes, pixel_count)
        streams = coefficients.finish()

    order = order_chunks(coefficients, last_step, complete=options.lossless)
    length = int(np.interp(depth, np.arange(len(order.positions)), order.positions))
    length = min(length, options.max_bytes or length)
    chunks, room = [], length
    for stream, start, stop in order.spans:
        chunks.append((stream, streams[stream][start : min(stop, start + room)]))
        room -= len(chunks[-1][1])
    marks = stage_marks(errors, order, length, options.lossless, encoder)
    return Coded(parameters.pack(), chunks, *marks, parameters.features)
