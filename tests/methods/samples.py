"""Pictures and measures for the methods' tests."""

from functools import cache

import numpy as np
from skimage import data

import bmmv

PAPER_METHODS = bmmv.METHODS[1:]


@cache
def portrait(height=96, width=128, channels=3):
    """Part of a photo. Its alpha has a clear corner, a soft edge and an opaque rest."""
    colour = data.astronaut()[60 : 60 + height, 160 : 160 + width]
    y, x = np.mgrid[:height, :width]
    alpha = np.clip((x + y - (height + width) // 4) * 32, 0, 255).astype(np.uint8)
    planes = [colour if channels > 2 else colour[..., 1], *[alpha] * (1 - channels % 2)]
    return planes[0] if channels == 1 else np.dstack(planes)


def psnr(original, shown):
    assert original.shape == shown.shape
    return 10 * np.log10(255**2 / max(np.mean((original.astype(float) - shown) ** 2), 1e-6))
