import numpy as np

from bmmv.methods.interface import Pixels
from bmmv_server.drawing.encoders import libavif
from bmmv_server.drawing.encoders.format import (
    LARGE_PIXELS,
    Format,
    Writing,
    metadata,
    saved,
)
from bmmv_server.drawing.pixels import as_image, has_alpha

_SMALL_PIXELS = 600_000
_SPEEDS = {"quick": (9, 9, 9), "usual": (7, 7, 9), "best": (5, 6, 6)}
"""For a small, a middling and a large picture."""
_LAYERED_BYTES = 17_000
"""Of the quick effort's file, which is at least an eighth larger than the best."""
_LEAST_LAYERED_SIDE = 64
_FIRST_LAYER = libavif.Layer(quality=10, shrunk=4)
"""Up to this quality, libavif codes the layers as two stills, which takes no more time than one.
An eighth of the width would save 1% of the file, but bends what it shows."""


def write(pixels: Pixels, writing: Writing) -> bytes:
    count, is_best = pixels[..., 0].size, writing.effort == "best"
    speed = _SPEEDS[writing.effort][(count > _SMALL_PIXELS) + (count > LARGE_PIXELS)]
    chroma = writing.chroma or "4:4:4"
    if writing.effort != "quick" and libavif.is_tested():
        is_layered = libavif.layers_are_cheap(speed) and _wants_layers(pixels, writing)
        if is_best or is_layered:
            layers = [*([_FIRST_LAYER] if is_layered else []), libavif.Layer(writing.quality)]
            colours = np.asarray(as_image(pixels).convert("RGBA" if has_alpha(pixels) else "RGB"))
            bits = 10 if is_best else 8
            return libavif.encode(colours, layers, speed, bits, chroma, metadata(writing))
    # The bytes of an AVIF depend on its threads, and every server must give the same.
    settings = {"quality": writing.quality, "speed": speed, "subsampling": chroma, "max_threads": 1}
    return saved(as_image(pixels), "avif", writing, **settings)


def _wants_layers(pixels: Pixels, writing: Writing) -> bool:
    height, width, _ = pixels.shape
    # Scaled layers of alpha have failed to decode.
    if not writing.progressive or has_alpha(pixels) or min(height, width) < _LEAST_LAYERED_SIDE:
        return False
    is_large = height * width > LARGE_PIXELS // 2
    return is_large or len(write(pixels, writing._replace(effort="quick"))) > _LAYERED_BYTES


FORMAT = Format(
    "avif",
    "image/avif",
    "avif",
    write,
    extra_bytes_per_pixel=24,
    seconds_per_megapixel=0.4,
    max_side=16_384,
    quality=70,
    knee=35,
    quality_by_score={0: 7, 50: 34, 68: 50, 75: 60, 85: 80, 90: 91, 95: 100},
    best_effort_points=3,
    chromas=("4:4:4",),
    lossless=False,
)
