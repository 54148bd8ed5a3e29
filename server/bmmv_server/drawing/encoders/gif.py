"""Still GIFs."""

import numpy as np

from bmmv.methods.interface import Pixels
from bmmv_server.drawing.encoders import palette
from bmmv_server.drawing.encoders.format import Format, Writing, saved
from bmmv_server.drawing.pixels import has_alpha


def write(pixels: Pixels, writing: Writing) -> bytes:
    image = palette.indexed(_with_hard_edges(pixels), writing.quality)
    alphas = (image.getpalette("RGBA") or [])[3::4]
    key = {"transparency": alphas.index(0)} if 0 in alphas else {}
    return saved(image, "gif", writing, comment=writing.notices.comment(), **key)


def _with_hard_edges(pixels: Pixels) -> Pixels:
    """A GIF's pixel is either clear or opaque, so alpha is cut at half."""
    if not has_alpha(pixels):
        return pixels
    hard = pixels.copy()
    hard[..., -1] = 255
    return np.where(pixels[..., -1:] < 128, np.uint8(0), hard)


FORMAT = Format(
    "gif",
    "image/gif",
    "gif",
    write,
    extra_bytes_per_pixel=24,
    seconds_per_megapixel=0.2,
    max_side=65_535,
    lossless=False,
    palette=True,
    wide_colour=False,
    animates=True,
)
