"""SSIMULACRA 2: as the `ssimulacra2` package defines it, and a fast twin for tuning."""

import ctypes
import functools
import hashlib
import platform
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from ssimulacra2.ssimulacra2 import srgb_to_linear, weights

from bench.common.cache import appearing_whole, cache_folder
from bmmv.compare.scores import ssimulacra2

Samples = NDArray[np.uint8]
Planes = NDArray[np.float32]

_SOURCE = Path(__file__).with_suffix(".c")
# Without a C library, which zig would first spend seconds preparing.
_FLAGS = (
    "-nostdlib",
    "-fno-stack-protector",
    "-O3",
    "-mcpu=native",
    "-shared",
    "-fPIC",
    "-Wall",
    "-Wextra",
    "-Werror",
)
_SCALES = 6
_LEAST_SIDE = 8
_CURVE = srgb_to_linear(np.arange(256)).astype(np.float32)


class PackageScorer:
    """Scores pictures against one reference with the package itself."""

    def __init__(self, reference: Samples) -> None:
        self._reference = _rgb(reference)

    def score(self, distorted: Samples) -> float:
        return ssimulacra2(self._reference, _rgb(distorted))


class Scorer:
    """The same scores within 0.05 points, from C. Threads may share one, and run in parallel.

    Small pictures differ. libjxl, which defines the measure, takes all six scales down to a side
    of 113 pixels. The package stops one scale sooner, so that below 225 its weights land on the
    wrong scales and colours. `like_package` does the same.
    """

    def __init__(self, reference: Samples, like_package: bool = False) -> None:
        rgb = _rgb(reference)
        if min(rgb.shape[:2]) < _LEAST_SIDE:
            raise ValueError(f"SSIMULACRA 2 needs {_LEAST_SIDE} pixels a side, not {rgb.shape[:2]}")
        self._shape, self._like_package = rgb.shape, like_package
        self._scales = [
            [_statistics(plane) for plane in xyb] for xyb in _pyramid(rgb, like_package)
        ]
        # A small picture has fewer scales, and then takes its weights from the front.
        self._weights = weights[: 3 * len(self._scales) * 6].reshape(3, len(self._scales), 6)

    def score(self, distorted: Samples) -> float:
        rgb = _rgb(distorted)
        if rgb.shape != self._shape:
            raise ValueError(f"the picture is {rgb.shape} and its reference {self._shape}")
        scratch = np.empty((2, *rgb.shape[:2]), np.float32)
        error = 0.0
        for scale, xyb in enumerate(_pyramid(rgb, self._like_package)):
            for channel, plane in enumerate(xyb):
                weight = self._weights[channel, scale]
                structure = scratch if weight[0] or weight[3] else None
                norms = np.zeros(6)
                reference = self._scales[scale][channel]
                _call("compare", reference, plane, *plane.shape[::-1], structure, norms)
                norms /= plane.size
                norms[3:] **= 0.25
                error += float(weight @ norms)
        return _to_points(error)


def _to_points(error: float) -> float:
    error *= 0.95623826
    curved = error * (2.32676564 + error * (-0.02088452 + error * 6.2484966e-5))
    return float(100 - 10 * curved**0.62763365)


def _rgb(pixels: Samples) -> Samples:
    pixels = np.atleast_3d(pixels)
    if pixels.dtype != np.uint8 or pixels.ndim != 3 or pixels.shape[2] not in (1, 3):
        raise ValueError(f"only grey or RGB bytes have a score, not {pixels.dtype} {pixels.shape}")
    return np.ascontiguousarray(np.broadcast_to(pixels, (*pixels.shape[:2], 3)))


def _pyramid(rgb: Samples, like_package: bool) -> Iterator[Planes]:
    """The picture in XYB at each scale, halved in linear light."""
    height, width, _ = rgb.shape
    linear = np.empty((3, height, width), np.float32)
    _call("linearise", rgb, _CURVE, height * width, linear)
    for _ in range(_SCALES):
        if like_package and min(height, width) < _LEAST_SIDE:
            return
        xyb = np.empty_like(linear)
        _call("to_xyb", linear, height * width, xyb)
        yield xyb
        if min(height, width) < _LEAST_SIDE:
            return
        halved = np.empty((3, (height + 1) // 2, (width + 1) // 2), np.float32)
        for plane, half in zip(linear, halved, strict=True):
            _call("halve", plane, width, height, half)
        linear = halved
        _, height, width = linear.shape


def _statistics(plane: Planes) -> Planes:
    """The samples, their local means and their local variances."""
    mean, square = np.empty_like(plane), np.empty_like(plane)
    _call("blur", plane, *plane.shape[::-1], mean)
    _call("blur", plane * plane, *plane.shape[::-1], square)
    return np.stack([plane, mean, square - mean * mean])


def _call(name: str, *arguments: NDArray[np.generic] | int | None) -> None:
    function = getattr(_library(), name)
    function.restype = None
    function(
        *(a.ctypes if isinstance(a, np.ndarray) else ctypes.c_ssize_t(a or 0) for a in arguments)
    )


@functools.cache
def _library() -> ctypes.CDLL:
    # The build suits this processor alone, and a home folder may be shared between machines.
    recipe = _SOURCE.read_bytes() + repr((_FLAGS, platform.node())).encode()
    path = cache_folder() / f"scorer-{hashlib.sha256(recipe).hexdigest()[:16]}.so"
    if not path.exists():
        with appearing_whole(path) as draft:
            compiler = [sys.executable, "-m", "ziglang", "cc"]
            subprocess.run([*compiler, *_FLAGS, "-o", draft, _SOURCE], check=True)
    return ctypes.CDLL(str(path))
