"""Bringing samples of any type and range to 8 or 16 bits."""

import math

import numpy as np

from bmmv.reading.stored import Pixels, Samples, depth_lost, strips

Span = tuple[float, float]


def choose_span(colours: Samples, declared: Span | None) -> tuple[Span, list[str]]:
    """The values that are black and white, and what is lost on the way to 8 bits."""
    if declared:
        return declared, depth_lost(int(declared[1] - declared[0]).bit_length())
    bits = 8 * colours.itemsize
    if colours.dtype.kind == "u" and bits <= 16:
        return (0, (1 << bits) - 1), depth_lost(bits)
    kind = "floating-point" if colours.dtype.kind == "f" else "integer"
    black, white = _usual_span(colours)
    return (black, white), [
        f"{bits}-bit {kind} samples were reduced to a bit depth of 8, "
        f"with {black:.6g} as black and {white:.6g} as white"
    ]


def _usual_span(colours: Samples) -> Span:
    """No file says what range its floats or wide integers use, so it is told from the values."""
    low, high = _finite_range(colours)
    if colours.dtype.kind == "f":
        # Renders and resampled photos overshoot 0 to 1 in a few highlights and edges.
        step = max(1, math.isqrt(colours.size >> 16))
        some = colours[::step, ::step]
        some = some[np.isfinite(some) & (some != 0)]
        inside = np.count_nonzero((some > -0.25) & (some < 1.25))
        if (low >= 0 and high <= 1) or inside > 0.9 * some.size:
            return 0, 1
        whites = [255, 65535]
    else:
        whites = sorted({255, 65535, np.iinfo(colours.dtype).max})
        whites = [white for white in whites if white <= np.iinfo(colours.dtype).max]
    for white in whites:
        if low >= 0 and white / 8 < high <= white:
            return 0, white
    black = min(low, 0)
    return black, high if high > black else black + 1


def _finite_range(colours: Samples) -> Span:
    low, high = math.inf, -math.inf
    for rows in strips(*colours.shape[:2]):
        finite = colours[rows][np.isfinite(colours[rows])]
        if finite.size:
            low, high = min(low, float(finite.min())), max(high, float(finite.max()))
    return (low, high) if low <= high else (0, 0)


def alpha_span(samples: Samples, declared: Span | None) -> Span:
    return declared or (0, 1 if samples.dtype.kind == "f" else np.iinfo(samples.dtype).max)


def full_range(samples: Samples, span: Span) -> Samples:
    """As uint8 or uint16, with the span filling the type."""
    if samples.dtype in (np.uint8, np.uint16) and span == (0, np.iinfo(samples.dtype).max):
        return samples
    black, white = span
    with np.errstate(all="ignore"):
        scaled = (samples.astype(np.float64) - black) * (65535 / (white - black))
    wide: Samples = np.rint(np.nan_to_num(scaled, copy=False).clip(0, 65535)).astype(np.uint16)
    return wide


def to_8_bits(samples: Samples) -> Pixels:
    if samples.dtype == np.uint8:
        return samples
    return ((samples.astype(np.uint32) + 128) // 257).astype(np.uint8)


def unpremultiply(colours: Samples, alpha: Samples) -> Samples:
    """Both are in full range, and so is the result."""
    gain = np.iinfo(alpha.dtype).max / np.maximum(alpha, 1, dtype=np.float32)
    straight: Samples = np.rint(colours * gain).clip(0, np.iinfo(colours.dtype).max)
    return straight.astype(colours.dtype)
