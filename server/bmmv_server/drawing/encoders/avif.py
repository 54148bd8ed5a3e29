import numpy as np

from bmmv.methods.interface import Pixels
from bmmv_server.drawing.encoders import libavif
from bmmv_server.drawing.encoders.format import (
    LARGE_PIXELS,
    Format,
    Writing,
    as_image,
    metadata,
    saved,
)

_SMALL_PIXELS = 600_000
_SPEEDS = {"quick": (9, 9, 9), "usual": (7, 7, 9), "best": (5, 6, 8)}
"""For a small, a middling and a large picture."""
_LAYERED_BYTES = 16_500
"""Of the quick effort's file, which is about an eighth larger than the others."""
_FIRST_LAYER = libavif.Layer(quality=10, shrunk=4)
"""Up to this quality, libavif codes the layers as two stills, which costs no more time than one."""
# Of what speed 5 tries beyond speed 6, these take the most time and save the fewest bytes.
_FEWER_SHAPES = {"enable-ab-partitions": "0", "enable-1to4-partitions": "0"}


def write(pixels: Pixels, writing: Writing) -> bytes:
    count, opaque = pixels[..., 0].size, pixels.shape[2] % 2
    speed = _SPEEDS[writing.effort][(count > _SMALL_PIXELS) + (count > LARGE_PIXELS)]
    chroma = writing.chroma or "4:4:4"
    if writing.effort != "quick" and libavif.is_tested():
        # Scaled layers of alpha have failed to decode.
        may_layer = writing.progressive and opaque and libavif.layers_are_cheap(speed)
        first = [_FIRST_LAYER] if may_layer and _is_heavy(pixels, writing) else []
        if first or writing.effort == "best":
            colours = np.asarray(as_image(pixels).convert("RGB" if opaque else "RGBA"))
            layers = [*first, libavif.Layer(writing.quality)]
            bits, options = (10, _FEWER_SHAPES) if writing.effort == "best" else (8, {})
            return libavif.encode(colours, layers, speed, bits, chroma, metadata(writing), options)
    # The bytes of an AVIF depend on its threads, and every server must give the same.
    settings = {"quality": writing.quality, "speed": speed, "subsampling": chroma, "max_threads": 1}
    return saved(as_image(pixels), "avif", writing, **settings)


def _is_heavy(pixels: Pixels, writing: Writing) -> bool:
    if pixels[..., 0].size > LARGE_PIXELS // 2:
        return True
    return len(write(pixels, writing._replace(effort="quick"))) > _LAYERED_BYTES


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
    subsamples=True,
    lossless=False,
)
