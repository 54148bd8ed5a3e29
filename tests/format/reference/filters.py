"""The filter against ringing. Every array is float32."""

import numpy as np

from .arithmetic import mirrored
from .tables import CHROMA_FILTERS, LUMA_FILTERS

OFFSETS = [
    *((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)),
    *((2, 0), (-2, 0), (0, 2), (0, -2)),
]


def over_blocks(values):
    """Gives each value to its block of 2×2 samples."""
    return values.repeat(2, axis=0).repeat(2, axis=1)


def _samples_and_differences(picture, shape):
    y, x = np.ogrid[: shape[0], : shape[1]]

    def neighbours(right, down):
        rows = mirrored(y + np.where(y % 2, -down, down), picture.shape[0])
        columns = mirrored(x + np.where(x % 2, -right, right), picture.shape[1])
        return picture[rows, columns]

    samples = neighbours(0, 0)
    return samples, [neighbours(*offset) - samples for offset in OFFSETS]


def _filter_luma(samples, differences, limit, level):
    table = LUMA_FILTERS[min(level, 4) - 1]
    for start in range(0, len(table), 13):
        mixture = sum(table[start + i] / 64 * differences[i] for i in range(12))
        samples = samples + table[start + 12] / 256 * np.clip(mixture, -limit, limit)
    return samples


def _filter_chroma(samples, differences, limit, level, luma_change, guides, luma_limit):
    w = [weight / 256 for weight in CHROMA_FILTERS[min(level, 4) - 1]]
    linear = covariance = 0
    detail = w[24] * luma_change
    variance = 8 * luma_limit * luma_limit + 2**-16
    for i in range(8):
        linear = linear + w[3 * i] * differences[i]
        samples = samples + w[3 * i + 1] * np.clip(differences[i], -limit, limit)
        detail = detail + w[3 * i + 2] * guides[i]
        covariance = covariance + differences[i] * guides[i]
        variance = variance + guides[i] * guides[i]
    return samples + np.clip(linear + detail * covariance / variance, -limit, limit)


def _block_totals(values):
    columns = values[0::2] + values[1::2]
    return columns[:, 0::2] + columns[:, 1::2]


def filtered(layout, level, pictures, limits):
    """Each channel's picture after the filter. `limits` has a value for each block."""
    results, luma = [], None
    for channel, picture in enumerate(pictures):
        limit = over_blocks(limits[channel])
        before, differences = _samples_and_differences(picture, limit.shape)
        if layout.is_chroma(channel):
            after = _filter_chroma(before, differences, limit, level, *luma)
        else:
            after = _filter_luma(before, differences, limit, level)
        after = after - over_blocks((_block_totals(after) - _block_totals(before)) * 0.25)
        if channel == 0:
            luma = after - before, differences, limit
        results.append(after[: picture.shape[0], : picture.shape[1]])
    return results
