"""Which part of a picture a crop should keep."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bmmv.methods.interface import Pixels
from bmmv.sizes import Region
from bmmv_server.drawing.pixels import has_alpha
from bmmv_server.drawing.step import Finder, Frame, Look, Size, reduced

Floats = NDArray[np.float64]

_SAMPLE_PIXELS = 192 * 192
_CELL, _TONES = 8, 32
_SKIN = np.array([0.78, 0.57, 0.44])
"""The direction of skin's colour, light or dark, as smartcrop.js (Wagner, 2014) has it."""
_SKIN_SPREAD = 0.06


@dataclass(frozen=True)
class SmartCrop(Finder):
    measure: str

    def find(self, region: Region, frame: Frame, window: Size, look: Look) -> tuple[Region, Frame]:
        if window == region[2:]:
            return region, frame
        sample = look(region, *reduced(region[2:], _SAMPLE_PIXELS))
        interest = _INTEREST[self.measure](_on_grey(sample))
        x = _best_centre(interest.sum(axis=0), region.width, window[0])
        y = _best_centre(interest.sum(axis=1), region.height, window[1])
        return region, frame._replace(focus=(x, y))


def _best_centre(interest: Floats, whole: int, kept: int) -> float:
    """The window's middle counts most, which centres a subject. A blank picture keeps its own."""
    length = min(max(round(len(interest) * kept / whole), 1), len(interest))
    window = 1.5 - np.linspace(-1, 1, length) ** 2
    scores = np.correlate(interest, window)
    best = np.flatnonzero(scores >= scores.max() * (1 - 1e-9))
    share = 0.5 if len(best) == len(scores) else best[len(best) // 2] / (len(scores) - 1)
    return float(share * (whole - kept) + (kept + 0.5) / 2) / whole


def _on_grey(pixels: Pixels) -> Floats:
    """RGB from 0 to 1. Grey shows both a black and a white shape on a transparent ground."""
    samples: Floats = pixels / 255
    if has_alpha(pixels):
        samples = 0.5 + (samples[..., :-1] - 0.5) * samples[..., -1:]
    return np.broadcast_to(samples, (*samples.shape[:2], 3))


def _edges(colours: Floats) -> Floats:
    padded = np.pad(colours, [(1, 1), (1, 1), (0, 0)], "edge")
    across, down = padded[1:-1, 2:] - padded[1:-1, :-2], padded[2:, 1:-1] - padded[:-2, 1:-1]
    return np.asarray(np.hypot(across, down).mean(axis=2))


def _entropy(colours: Floats) -> Floats:
    """Of the tones in each pixel's cell."""
    rows, columns = np.indices(colours.shape[:2]) // _CELL
    cells = rows * (columns.max() + 1) + columns
    tones = np.minimum(colours.mean(axis=2) * _TONES, _TONES - 1).astype(int)
    counts = np.bincount((cells * _TONES + tones).ravel(), minlength=(cells.max() + 1) * _TONES)
    shares = counts.reshape(-1, _TONES) / np.bincount(cells.ravel())[:, None]
    return np.asarray(-(shares * np.log2(shares.clip(1e-9))).sum(axis=1)[cells])


def _attention(colours: Floats) -> Floats:
    """Detail, colour that stands out from the rest of the picture, and skin."""
    unusual = np.linalg.norm(colours - np.median(colours, axis=(0, 1)), axis=2)
    brightness = np.linalg.norm(colours, axis=2, keepdims=True)
    off_skin = np.linalg.norm(colours / (brightness + 1e-3) - _SKIN / np.linalg.norm(_SKIN), axis=2)
    skin = np.exp(-((off_skin / _SKIN_SPREAD) ** 2)) * (brightness[..., 0] > 0.3)
    edges = _edges(colours)
    # Plain sky is unusual too, and a plain wall may have skin's colour, so detail scales both.
    return np.asarray(edges + (edges + 0.03) * (2 * unusual + 4 * skin))


_INTEREST = {"attention": _attention, "entropy": _entropy, "edges": _edges}
