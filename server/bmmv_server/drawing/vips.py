"""libvips, which draws text and SVG and writes animated GIFs. It is loaded on first use."""

import os
from functools import cache
from typing import Any

import numpy as np

from bmmv.methods.interface import Pixels


@cache
def vips() -> Any:
    """Call a loader by its name, such as `svgload_buffer`, so that no file chooses its own."""
    # Otherwise Pango would not see the fonts that we add on macOS.
    os.environ.setdefault("PANGOCAIRO_BACKEND", "fontconfig")
    import pyvips

    # The scheduler counts a job as one core, and does not count a cache.
    pyvips.concurrency_set(1)
    pyvips.cache_set_max(0)
    return pyvips


def to_vips(pixels: Pixels) -> Any:
    height, width, channels = pixels.shape
    data = np.ascontiguousarray(pixels).data
    image = vips().Image.new_from_memory(data, width, height, channels, "uchar")
    return image.copy(interpretation="srgb" if channels > 2 else "b-w")


def from_vips(image: Any) -> Pixels:
    samples = np.frombuffer(image.write_to_memory(), np.uint8)
    return samples.reshape(image.height, image.width, image.bands)
