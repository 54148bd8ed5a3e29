"""Pixels as planes of (channels, height, width): luma, two opponent colours, and alpha."""

import numpy as np

from bmmv.methods.interface import Pixels
from bmmv.methods.paper_tools.arrays import Floats

_OPPONENT_AXES = np.array([[1, 1, 1], [1, 0, -1], [1, -2, 1]]) / np.sqrt([[3], [2], [6]])
_ALPHA_WEIGHT = 2
# Clear and opaque are coded this far outside the range, so that small errors leave them exact.
_ALPHA_OVERSHOOT = 8
# Exact halves are common, and every processor must round them the same way.
_HALF = 0.5 + 1e-6


def channel_means(pixels: Pixels) -> bytes:
    return bytes(round(pixels[..., channel].mean()) for channel in range(pixels.shape[2]))


def to_planes(pixels: Pixels, means: bytes) -> Floats:
    samples = np.moveaxis(pixels, 2, 0).astype(np.float64, order="C")
    if _has_alpha(means):
        samples[-1][pixels[..., -1] == 255] += _ALPHA_OVERSHOOT
        samples[-1][pixels[..., -1] == 0] -= _ALPHA_OVERSHOOT
    samples -= np.frombuffer(means, np.uint8)[:, None, None]
    planes: Floats = np.einsum("pc,cyx->pyx", _axes(means), samples)
    return planes


def to_pixels(planes: Floats, means: bytes) -> Pixels:
    pixels = np.empty((*planes.shape[1:], len(means)), np.uint8)
    for channel, weights in enumerate(np.linalg.inv(_axes(means))):
        samples = np.einsum("c,cyx->yx", weights, planes)
        samples += means[channel] + _HALF
        pixels[..., channel] = samples.clip(0, 255, out=samples)
    return pixels


def _has_alpha(means: bytes) -> bool:
    return len(means) % 2 == 0


def _axes(means: bytes) -> Floats:
    axes = np.eye(len(means))
    if len(means) >= 3:
        axes[:3, :3] = _OPPONENT_AXES
    if _has_alpha(means):
        axes[-1, -1] = _ALPHA_WEIGHT
    return axes
