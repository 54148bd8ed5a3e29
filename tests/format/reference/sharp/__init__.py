"""The sharp layer, as docs/format-sharp-layer.md describes it."""

from itertools import product

import numpy as np

from ..arithmetic import half
from .walk import Sheet


def sheet_spans(width, height):
    """Each sheet's rows and columns."""

    def spans(side):
        step = 128 * half(-(-side // half(side, 11)), 7)
        return [slice(start, min(start + step, side)) for start in range(0, side, step)]

    return list(product(spans(height), spans(width)))


def decode_layer(header, contents):
    """As (height, width, RGBA)."""
    layer = np.zeros((header.height, header.width), "<u4")
    for spans, content in zip(sheet_spans(header.width, header.height), contents, strict=True):
        layer[spans] = Sheet(*layer[spans].shape, header.channels).decode(content)
    return layer[..., None].view(np.uint8).astype(int)


def cover(pixels, layer, reduction):
    """Draws the layer over the levels' picture of the whole image."""
    if reduction > 7:
        return
    kept, side = {1: [0], 2: [0, 3], 3: [0, 1, 2], 4: [0, 1, 2, 3]}[pixels.shape[2]], 2**reduction
    for y, x in np.ndindex(pixels.shape[:2]):
        block = layer[y * side : (y + 1) * side, x * side : (x + 1) * side].reshape(-1, 4)
        if not block.any(axis=1).all():
            continue
        a, n = block[:, 3].sum(), len(block)
        mean = (
            np.append((block[:, 3] @ block[:, :3] + a // 2) // a, (a + n // 2) // n)
            if a
            else block[0]
        )
        pixels[y, x] = mean[kept]
