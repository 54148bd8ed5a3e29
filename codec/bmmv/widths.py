"""How much of a file looks right at a width, from its header alone. The viewer has the same rule.

The constants are fitted to SSIMULACRA 2 against a Lanczos reduction of the original.
`python bench/widths FOLDER` shows how near they come.
"""

import math

from bmmv.header import Header
from bmmv.methods.default.parameters import is_lossless
from bmmv.sizes import MAX_REDUCTION, Region

DEFAULT_QUALITY = 75
_SMALL_SIDE = 300
"""A picture shown with a shorter side than this needs more bytes a pixel for the same score."""


def reduction_for_width(header: Header, region: Region, width: int, quality: int) -> int:
    """The smallest size that can be reduced to `width`. Block means alias, so it is wider."""
    headroom = 1.25 if quality <= 80 else 2
    halvings = max(1, int(region.width / width / headroom)).bit_length() - 1
    return max(header.reduction, min(halvings, MAX_REDUCTION))


def prefix_for_width(header: Header, region: Region, width: int, quality: int) -> int:
    """The length of the prefix that scores about `quality` where `region` is `width` wide."""
    start, length = header.chunks_start, header.finished[-1]
    if quality == 100:
        return length
    # The rule needs all layers interleaved, and the mark of 30 dB at 1/4 inside the file.
    if header.method != "bmmv" or header.reduction > 1 or header.ends[2] == length:
        return header.finished[max(0, 3 - reduction_for_width(header, region, width, quality))]

    # The bytes that score 75 at full size are about those of a file of the default quality. The
    # header does not give the quality, so a guess from that mark bounds the file's length.
    pixels = header.shape.width * header.shape.height
    guess = max(header.ends[2] - start, 1) ** 0.4 * pixels**0.6
    if header.finished[0] == length:
        at_full_size = (1.0 if is_lossless(header.parameters) else 0.7) * guess
    else:
        at_full_size = min(max(length, 0.45 * guess), 0.7 * guess)

    scale = min(width / region.width, 1)
    smallness = max(_SMALL_SIDE / (scale * min(region.width, region.height)), 1)
    share = (scale * smallness**0.6 * 25 / (100 - quality)) ** 1.5
    return min(start + math.ceil(at_full_size * share), length)
