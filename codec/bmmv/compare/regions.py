"""Which part of a picture is coded, and which part of that is shown."""

import numpy as np

from bmmv.errors import LimitError, OptionError
from bmmv.methods.interface import Pixels
from bmmv.sizes import Region

# A comparison takes about a hundred encodes, and the papers' methods need seconds a megapixel.
_USUAL_SIDE = 1024
MAX_REGION_PIXELS = 16_000_000


def coded_region(width: int, height: int, wanted: Region | None = None) -> Region:
    """`wanted`, clipped to the picture. By default all of it, or a large one's middle megapixel.

    A crop keeps the noise and sharpness that a codec will meet. A reduced copy would not.
    """
    if wanted is None:
        across = min(width, max(_USUAL_SIDE, _USUAL_SIDE**2 // height))
        down = min(height, _USUAL_SIDE**2 // across)
        return Region((width - across) // 2, (height - down) // 2, across, down)
    x, y, across, down = wanted
    across, down = min(across, width - x), min(down, height - y)
    if across <= 0 or down <= 0:
        raise OptionError(f"region {tuple(wanted)} lies outside the {width}×{height} picture")
    if across * down > MAX_REGION_PIXELS:
        raise LimitError(
            f"a comparison takes a region of at most {MAX_REGION_PIXELS:,} pixels, "
            f"not {across}×{down}"
        )
    return Region(x, y, across, down)


def busiest_region(pixels: Pixels, side: int) -> Region:
    """The square, or as much of one as fits, with the most detail: there codecs differ most."""
    height, width, channels = pixels.shape
    across, down = min(side, width), min(side, height)
    plane = pixels.sum(axis=2, dtype=np.int32)
    if channels in (2, 4):
        plane *= pixels[..., -1]
    detail = abs(np.diff(plane, axis=0, prepend=plane[:1]))
    detail += abs(np.diff(plane, axis=1, prepend=plane[:, :1]))
    sums = np.pad(detail, (1, 0)).cumsum(axis=0).cumsum(axis=1)
    rows = sums[down:] - sums[:-down]
    squares = rows[:, across:] - rows[:, :-across]
    y, x = divmod(int(squares.argmax()), squares.shape[1])
    return Region(x, y, across, down)


def crop(pixels: Pixels, region: Region) -> Pixels:
    x, y, width, height = region
    return pixels[y : y + height, x : x + width].copy()
