"""How much of a file looks right at a width, from its header alone. The viewer has the same rule.

The constants are a least-squares fit, in logarithms, to the prefixes that score 75 in SSIMULACRA 2
against a Lanczos reduction of the original. `python bench/widths FOLDER` shows how near they come.
"""

import math

from bmmv.errors import OptionError
from bmmv.header import Header
from bmmv.sizes import MAX_REDUCTION
from bmmv.versions import Feature

DEFAULT_QUALITY = 75
_SMALL_SIDE = 300
"""A picture shown with a shorter side than this needs more bytes a pixel for the same score."""


def check_no_size(size: str | None) -> None:
    if size is not None:
        raise OptionError("size conflicts with width and quality: give one or the other")


def reduction_for_scale(header: Header, scale: float, quality: int) -> int:
    """The smallest size that can be reduced to `scale`. Block means alias, so it is wider."""
    headroom = 1.25 if quality <= 80 else 2
    halvings = max(1, int(1 / scale / headroom)).bit_length() - 1
    if Feature.SHARP_LAYER in header.features and scale > 1 / 16:
        # The sharp layer follows the 1/64 size, which is rough without it.
        halvings = min(halvings, 2)
    return max(header.reduction, min(halvings, MAX_REDUCTION))


def prefix_for_scale(header: Header, scale: float, quality: int) -> int:
    """The length of the prefix that scores about `quality`. `scale` is shown over full width."""
    length = header.finished[-1]
    if quality == 100:
        return length
    # The rule needs all layers interleaved, and the mark of 30 dB at 1/4 inside the file.
    interleaved = header.method == "bmmv" and Feature.SHARP_LAYER not in header.features
    if not interleaved or header.reduction > 1 or header.ends[2] == length:
        return header.finished[max(0, 3 - reduction_for_scale(header, scale, quality))]

    height, width, _ = header.shape
    pixels, scale = width * height, min(scale, 1)
    # Length tells of detail only where quality ended the file. In a lossless file or a cut for a
    # width, no size is finished early, and the most is assumed, so a cut is not shortened again.
    detail = pixels / 4 if header.finished[0] == length else min(length, pixels / 4)
    at_full_size = 0.18 * detail**0.25 * header.ends[2] ** 0.3 * pixels**0.55
    smallness = max(_SMALL_SIDE / (scale * min(width, height)), 1)
    share = scale**1.55 * smallness**1.2 * (25 / (100 - quality)) ** 1.5
    return min(header.chunks_start + math.ceil(at_full_size * share), length)
