"""The sharp layer's encoder, for screenshots, charts and logos.

The photo coder's *levels* blur text. The layer codes exact colours pixel by pixel, in *sheets* of
up to 2048 pixels a side, and is drawn over the levels. docs/format-sharp-layer.md has its bytes.
"""

import math
from collections.abc import Callable

import numpy as np

from bmmv.methods.default.drawing import draw
from bmmv.methods.interface import Coded, Pixels
from bmmv.options import EncodeOptions
from bmmv.sharp.classifier import find_photos
from bmmv.sharp.encoder import SharpEncoder
from bmmv.sizes import Region
from bmmv.streams import Streams

# Bytes grow as the squared error to the minus this power.
_BYTES_PER_ERROR = 0.3
# A page must fetch a second decoder for the layer, so a narrow win is none.
_LEAST_GAIN = 1.03
# Past this, the errors are not worth the time that it takes to decode both files.
_CLEAR_GAIN = 2.2
_STRIP_PIXELS = 1 << 18


def sharper_file(
    pixels: Pixels,
    options: EncodeOptions,
    threads: int | None,
    plain: bytes,
    write: Callable[[Coded], bytes],
) -> bytes:
    """The file with a sharp layer if that beats `plain`, the one without. Otherwise `plain`."""
    photos = None if options.format_version == 1 or options.roi else find_photos(pixels)
    if photos is None:
        return plain
    encoded = SharpEncoder(pixels, photos, options, threads).encode(lambda e: len(write(e)))
    if encoded is None:
        return plain
    layered = write(encoded)
    gain = len(plain) / len(layered)
    # Only a budget lets the larger file win by being the better picture.
    if not options.lossless and gain < _CLEAR_GAIN and (gain > 1 or options.max_bytes):
        gain *= (
            _error(plain, pixels, threads) / _error(layered, pixels, threads)
        ) ** _BYTES_PER_ERROR
    return layered if gain > _LEAST_GAIN else plain


def _error(data: bytes, pixels: Pixels, threads: int | None) -> float:
    """The mean squared error of what shows, with that of rounding added."""
    height, width, channels = pixels.shape
    streams = Streams()
    streams.feed(data)
    total, rows = 0, math.ceil(_STRIP_PIXELS / width)
    for top in range(0, height, rows):
        wanted = pixels[top : top + rows]
        drawn = draw(streams, 0, Region(0, top, width, len(wanted)), threads, last=True)
        errors = np.subtract(drawn, wanted, dtype=np.int32)
        if channels % 2 == 0:
            errors[:, :, :-1] = errors[:, :, :-1] * wanted[:, :, -1:] // 255
        total += int(np.square(errors).sum(dtype=np.int64))
    return total / pixels.size + 1 / 12
