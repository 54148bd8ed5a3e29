"""How near a decoded picture is to its original."""

import io
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bmmv.compare.peers import to_image
from bmmv.errors import OptionError
from bmmv.methods.interface import Pixels

Samples = NDArray[np.float64]

_LUMA = np.array([0.299, 0.587, 0.114])
_WINDOW = 7


class Metric(NamedTuple):
    name: str
    measure: Callable[[Pixels, Pixels], float]
    decimals: int

    def text(self, score: float) -> str:
        return "exact" if math.isinf(score) else f"{score:.{self.decimals}f}"


def psnr(original: Pixels, decoded: Pixels) -> float:
    """Decibels over all colour samples. Infinite for an exact copy."""
    error = (_visible(original) - _visible(decoded)).ravel()
    mean_square = float(np.einsum("i,i", error, error)) / error.size
    return 10 * math.log10(255**2 / mean_square) if mean_square else math.inf


def ssim(original: Pixels, decoded: Pixels) -> float:
    """The structural similarity of luma (Wang et al., 2004), in square windows: 1 at best."""
    a, b = _luma(original), _luma(decoded)
    mean_a, mean_b = _local_means(a), _local_means(b)
    product, squares = mean_a * mean_b, mean_a**2 + mean_b**2
    covariance = _local_means(a * b) - product
    variances = _local_means(a * a + b * b) - squares
    c1, c2 = (0.01 * 255) ** 2, (0.03 * 255) ** 2
    brightness = (2 * product + c1) / (squares + c1)
    return float(np.mean(brightness * (2 * covariance + c2) / (variances + c2)))


def ssimulacra2(original: Pixels, decoded: Pixels) -> float:
    """Sneyers's score (2022), from the optional package: 50 is medium quality and 70 high."""
    try:
        from ssimulacra2 import compute_ssimulacra2
    except ImportError:
        raise OptionError("SSIMULACRA 2 needs its package: pip install ssimulacra2") from None
    if min(original.shape[:2]) < 8:
        raise OptionError("SSIMULACRA 2 needs a picture of at least 8 pixels a side")
    files = io.BytesIO(), io.BytesIO()
    for pixels, file in zip((original, decoded), files, strict=True):
        to_image(_visible(pixels).round().astype(np.uint8)).save(file, "PPM")
    return float(compute_ssimulacra2(*files))


PSNR = Metric("PSNR", psnr, 2)
SSIM = Metric("SSIM", ssim, 3)
SSIMULACRA_2 = Metric("SSIMULACRA 2", ssimulacra2, 1)


def _visible(pixels: Pixels) -> Samples:
    """With alpha, it counts over black and over white, so hidden colour counts for nothing."""
    samples = pixels.astype(np.float64)
    if pixels.shape[2] in (1, 3):
        return samples
    alpha = samples[..., -1:]
    over_black = samples[..., :-1] * alpha / 255
    return np.concatenate([over_black, over_black + (255 - alpha)])


def _luma(pixels: Pixels) -> Samples:
    samples = _visible(pixels)
    return samples[..., 0] if samples.shape[2] == 1 else samples @ _LUMA


def _local_means(plane: Samples) -> Samples:
    for _ in range(2):
        window = min(_WINDOW, len(plane))
        sums = np.pad(plane, ((1, 0), (0, 0))).cumsum(axis=0)
        plane = (sums[window:] - sums[:-window]).T / window
    return plane
