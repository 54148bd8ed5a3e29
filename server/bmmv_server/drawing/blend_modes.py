"""The blend modes of CSS (W3C, Compositing and Blending Level 1), under imgix's names.

Each takes the picture's colours and the layer's, from 0 to 1, with the channels last.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Colours = NDArray[np.floating[Any]]

_LUMA = np.array([0.3, 0.59, 0.11], np.float32)
_TINY = 1e-6


def luminosity(colours: Colours) -> Colours:
    return (colours @ _LUMA)[..., None]


def with_luminosity(colours: Colours, wanted: Colours) -> Colours:
    """A colour that would leave the gamut gives up saturation instead."""
    away = colours - luminosity(colours)
    below = wanted / np.maximum(-away.min(-1, keepdims=True), _TINY)
    above = (1 - wanted) / np.maximum(away.max(-1, keepdims=True), _TINY)
    return np.asarray(wanted + away * np.minimum(np.minimum(below, above), 1))


def _with_saturation(colours: Colours, like: Colours) -> Colours:
    spread = np.maximum(np.ptp(colours, -1, keepdims=True), _TINY)
    return np.asarray(
        (colours - colours.min(-1, keepdims=True)) / spread * np.ptp(like, -1, keepdims=True)
    )


def _hard_light(base: Colours, top: Colours) -> Colours:
    return np.where(top <= 0.5, 2 * base * top, 1 - 2 * (1 - base) * (1 - top))


def _soft_light(base: Colours, top: Colours) -> Colours:
    lifted = np.where(base <= 0.25, ((16 * base - 12) * base + 4) * base, np.sqrt(base))
    return base + (2 * top - 1) * np.where(top <= 0.5, base * (1 - base), lifted - base)


MODES: dict[str, Callable[[Colours, Colours], Colours]] = {
    "normal": lambda base, top: top,
    "darken": np.minimum,
    "multiply": np.multiply,
    "burn": lambda base, top: 1 - (1 - base) / np.maximum(top, _TINY),
    "lighten": np.maximum,
    "screen": lambda base, top: base + top - base * top,
    "dodge": lambda base, top: base / np.maximum(1 - top, _TINY),
    "overlay": lambda base, top: _hard_light(top, base),
    "softlight": _soft_light,
    "hardlight": _hard_light,
    "difference": lambda base, top: abs(base - top),
    "exclusion": lambda base, top: base + top - 2 * base * top,
    "hue": lambda base, top: with_luminosity(_with_saturation(top, base), luminosity(base)),
    "saturation": lambda base, top: with_luminosity(_with_saturation(base, top), luminosity(base)),
    "color": lambda base, top: with_luminosity(top, luminosity(base)),
    "luminosity": lambda base, top: with_luminosity(base, luminosity(top)),
}
"""A result may lie outside 0 to 1, and is to be clipped."""
