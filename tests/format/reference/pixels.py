"""From coefficients to pixels. NumPy keeps float32 where the other operand is a Python number."""

import numpy as np

from .arithmetic import clamp, half, mirrored, quarter_power, rounded
from .filters import filtered, over_blocks

NORMS = np.array([[0.515, 0.545, 0.569], [0.250, 0.267, 0.287]], np.float32)


def _shape(layout, level):
    return half(layout.header.height, level), half(layout.header.width, level)


def _halved(rectangle, level, margin=0):
    x, y, width, height = rectangle
    return tuple(
        slice(max(0, (start >> level) - margin), half(start + length, level) + margin)
        for start, length in ((y, height), (x, width))
    )


def _scales(layout, level):
    scales = np.ones(_shape(layout, level), np.float32)
    if level <= 3:
        y, x = (np.indices(scales.shape) << level) // layout.block_side
        scales = quarter_power(-layout.weights[y, x])
    if layout.parameters.roi:
        scales[_halved(layout.parameters.roi, level, margin=1)] /= 8
    return scales


def _dequantised(layout, level, index):
    lossless, scales = layout.parameters.lossless, _scales(layout, level)
    values = np.zeros_like(scales)
    for group in layout.groups(level):
        band = group.bands[index]
        gain = layout.parameters.gain(band.channel, level, band.diagonal)
        norm = NORMS[band.diagonal, min(level, 3) - 1]
        unit = 1 if lossless else quarter_power(4 * (band.floor - 1) - gain) / (norm * 2**level)
        for place, known in band.significant.items():
            h = 2 ** (known.lowest_bit + 1)
            is_new = known.magnitude == 1 << known.lowest_bit
            pull = 1 / 8 if is_new and not layout.parameters.thrifty else 1 / 32
            value = np.float32(4 * known.magnitude + h - h * pull) * (scales[place] * (unit / 4))
            values[place] = known.sign * (rounded(value - 511 / 1024, True) if lossless else value)
    return values


def _doubled(means, details, side, level, lossless, lean):
    """Doubles each row. `side` is the image's own, in that direction."""
    n, k = np.arange(means.shape[1]), 2 ** (level - 1)

    def s(offset):
        return means[:, mirrored(n + offset, len(n))]

    slope = 22 / 64 * (s(-1) - s(1)) - 3 / 64 * (s(-2) - s(2))
    difference = details + rounded(slope, lossless)
    if lossless:
        second = means - rounded(difference * 0.5 + lean, True)
    else:
        second = means - difference * (k / np.clip(side - 2 * n * k, k, 2 * k).astype(np.float32))
    pairs = np.stack([second + difference, second], axis=-1).reshape(len(means), -1)
    if half(side, level - 1) % 2:
        pairs[:, -2] = means[:, -1]
    return pairs[:, : half(side, level - 1)]


def _enlarged(layout, level, channel, picture):
    header, lossless = layout.header, layout.parameters.lossless
    bands = [_dequantised(layout, level, 3 * channel + orientation) for orientation in range(3)]
    means = _doubled(picture.T, bands[1].T, header.height, level, lossless, 0.25).T
    details = _doubled(bands[0].T, bands[2].T, header.height, level, lossless, 0.25).T
    return _doubled(means, details, header.width, level, lossless, -0.25)


def _least_step(group):
    return min(group.stream.step, _least_step(group.parent)) if group.parent else group.stream.step


def _noise(layout, level, for_alpha=False):
    parameters, noise = layout.parameters, _scales(layout, level)
    for group in layout.groups(level):
        t = _least_step(group)
        if parameters.lossless:
            fade = 4 if for_alpha and not group.stream.finished else 0
        elif parameters.thrifty and not for_alpha and not group.stream.begun:
            fade = 0
        else:
            fade = 4 if for_alpha else clamp(t + 1 - 4 * parameters.filter_plane, 0, 4)
        noise[np.ix_(group.rows, group.columns)] *= quarter_power(t - 4 - 4 * level) * fade / 4
    return noise


def _coloured(layout, pictures):
    parameters = layout.parameters
    colours, rest = (pictures[:3], pictures[3:]) if len(pictures) >= 3 else ([], pictures)
    if not parameters.lossless:
        rows = parameters.matrix if colours else []
        mixed = [sum(row[i] / 128 * colours[i] for i in range(3)) for row in rows]
        return mixed + [picture * 0.578125 for picture in rest]
    if not colours:
        return rest
    luma, first, second = colours
    green = luma - rounded((first + second) * 0.25 - 0.125, True)
    return [green + first, green, green + second, *rest]


def _snapped(layout, level, alpha):
    noise = over_blocks(_noise(layout, level, for_alpha=True))[: alpha.shape[0], : alpha.shape[1]]
    gain = layout.parameters.gain(layout.header.channels - 1, 1)
    snap = np.minimum(noise * (3 * quarter_power(-gain)), 48)
    down = np.clip(2 * snap - (alpha + 128), 0, snap)
    return alpha - down + np.clip(2 * snap - (127 - alpha), 0, snap)


def draw(layout, reduction):
    parameters, channels = layout.parameters, range(layout.header.channels)
    pictures = [np.full((1, 1), mean / 32, np.float32) for mean in parameters.means]
    for level in range(layout.levels, reduction, -1):
        pictures = [_enlarged(layout, level, channel, pictures[channel]) for channel in channels]
        noise = _noise(layout, level)
        limits = [noise * quarter_power(-parameters.gain(channel, level)) for channel in channels]
        pictures = filtered(layout, level, pictures, limits)
    pictures = _coloured(layout, pictures)
    if len(pictures) in (2, 4) and reduction < layout.levels:
        pictures[-1] = _snapped(layout, reduction + 1, pictures[-1])
    values = np.stack(pictures, axis=-1)
    assert values.dtype == np.float32
    return np.clip(values + 128.5, 0, 255).astype(np.uint8)


def cropped(pixels, region, reduction):
    return pixels[_halved(region, reduction)] if region else pixels
