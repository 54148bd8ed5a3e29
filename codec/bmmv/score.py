"""SSIMULACRA 2 (Sneyers, 2022), fast enough to steer an encoder. Every processor scores alike."""

import ctypes
from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from bmmv import native

Samples = NDArray[np.uint8]
Planes = NDArray[np.float32]

ALL_SCALES_SIDE = 113
"""A picture with a shorter side has fewer scales, and the measure's weights then slip."""

_SCALES, _LEAST_SIDE = 6, 8
# The measure's weights, by plane and scale, for the mean and then the 4-norm of three errors: lost
# structure, added edges and lost edges. Those under 0.003 move no score by 0.01, and are left out,
# which spares most of the work at full size.
_WEIGHTS = np.zeros((3, _SCALES, 6))
_WEIGHTS[0, 1:5] = (
    (0, 0, 0, 1.104173, 0, 0),
    (0, 0, 0, 1.842246, 11.441173, 0),
    (0, 0, 0, 1.878759, 10.949070, 0),
    (0, 0.967794, 0, 0, 0.998177, 0),
)
_WEIGHTS[1, :5] = (
    (0, 0, 0, 7.466890, 0, 17.445834),
    (0, 0, 0, 6.683678, 0, 1.027890),
    (225.205153, 0, 0, 19.213238, 0, 0),
    (176.393176, 0, 0, 24.433010, 0.285208, 0),
    (0, 0, 0, 34.779063, 44.835625, 0),
)
_WEIGHTS[2, 3:5] = (
    (0, 0, 0, 8.826983, 23.192433, 0),
    (95.108050, 0.986398, 0.983438, 0, 171.266726, 0.980786),
)
_LEVELS = np.arange(256) / 255
_LIGHT = np.where(_LEVELS <= 0.04045, _LEVELS / 12.92, ((_LEVELS + 0.055) / 1.055) ** 2.4).astype(
    np.float32
)


class Scorer:
    """Scores pictures against one reference. Threads may share one, and run in parallel.

    libjxl defines the measure. The `ssimulacra2` package stops one scale sooner, and so differs
    below 225 pixels a side. `like_package` does the same.
    """

    def __init__(self, reference: Samples, like_package: bool = False) -> None:
        rgb = as_rgb(reference)
        if min(rgb.shape[:2]) < _LEAST_SIDE:
            raise ValueError(f"SSIMULACRA 2 needs {_LEAST_SIDE} pixels a side, not {rgb.shape[:2]}")
        self._shape = rgb.shape
        sides = (-(-min(rgb.shape[:2]) >> scale) for scale in range(_SCALES))
        scales = min(sum(side >= _LEAST_SIDE for side in sides) + (not like_package), _SCALES)
        # With fewer scales, the measure takes its weights from the front.
        self._weights = _WEIGHTS.reshape(-1, 6)[: 3 * scales].reshape(3, scales, 6)
        self._references = [_statistics(plane) for plane, _ in self._planes(rgb)]

    def score(self, distorted: Samples) -> float:
        rgb = as_rgb(distorted)
        if rgb.shape != self._shape:
            raise ValueError(f"the picture is {rgb.shape} and its reference {self._shape}")
        scratch = np.empty((2, *rgb.shape[:2]), np.float32)
        error = 0.0
        for (plane, weights), reference in zip(self._planes(rgb), self._references, strict=True):
            structure = scratch if weights[0] or weights[3] else None
            norms = np.zeros(6)
            _call("compare", reference, plane, *plane.shape[::-1], structure, norms)
            norms /= plane.size
            norms[3:] = np.sqrt(np.sqrt(norms[3:]))
            error += sum((weights * norms).tolist())
        return _to_points(error)

    def _planes(self, rgb: Samples) -> Iterator[tuple[Planes, NDArray[np.float64]]]:
        """The planes of XYB that count, with their weights. Scales are halved in linear light."""
        height, width, _ = rgb.shape
        linear = np.empty((3, height, width), np.float32)
        _call("linearise", rgb, _LIGHT, height * width, linear)
        for weights in self._weights.swapaxes(0, 1):
            _, height, width = linear.shape
            xyb = np.empty_like(linear)
            _call("to_xyb", linear, height * width, bool(weights[2].any()), xyb)
            yield from (pair for pair in zip(xyb, weights, strict=True) if pair[1].any())
            halved = np.empty((3, (height + 1) // 2, (width + 1) // 2), np.float32)
            for plane, half in zip(linear, halved, strict=True):
                _call("halve", plane, width, height, half)
            linear = halved


def as_rgb(pixels: Samples) -> Samples:
    pixels = np.atleast_3d(pixels)
    if pixels.dtype != np.uint8 or pixels.ndim != 3 or pixels.shape[2] not in (1, 3):
        raise ValueError(f"only grey or RGB bytes have a score, not {pixels.dtype} {pixels.shape}")
    return np.ascontiguousarray(np.broadcast_to(pixels, (*pixels.shape[:2], 3)))


def _to_points(error: float) -> float:
    error *= 0.95623826
    curved = error * (2.32676564 + error * (-0.02088452 + error * 6.2484966e-5))
    return float(100 - 10 * max(curved, 0) ** 0.62763365)


def _statistics(plane: Planes) -> Planes:
    """The samples, their local means and their local variances."""
    mean, square = np.empty_like(plane), np.empty_like(plane)
    _call("blur", plane, *plane.shape[::-1], mean)
    _call("blur", plane * plane, *plane.shape[::-1], square)
    return np.stack([plane, mean, square - mean * mean])


def _call(name: str, *arguments: NDArray[np.generic] | int | None) -> None:
    function = getattr(_library(), f"score_{name}")
    function.restype = None
    function(
        *(a.ctypes if isinstance(a, np.ndarray) else ctypes.c_ssize_t(a or 0) for a in arguments)
    )


@cache
def _library() -> ctypes.CDLL:
    return native.load("score_avx2" if native.core().bmmv_has_avx2() else "score")
