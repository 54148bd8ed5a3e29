"""The samples of a TIFF page in every colour model, brought to grey, RGB, CMYK or Lab."""

import numpy as np
from tifffile import EXTRASAMPLE, PHOTOMETRIC, TIFF, TiffPage

from bmmv.reading import depth
from bmmv.reading.stored import (
    COLOUR_CHANNELS,
    Raster,
    Samples,
    Space,
    span_of_bits,
    strips,
)

SPACES: dict[int, Space] = {
    PHOTOMETRIC.MINISWHITE: "gray",
    PHOTOMETRIC.MINISBLACK: "gray",
    PHOTOMETRIC.MASK: "gray",
    PHOTOMETRIC.PALETTE: "gray",
    PHOTOMETRIC.RGB: "rgb",
    PHOTOMETRIC.YCBCR: "rgb",
    PHOTOMETRIC.SEPARATED: "cmyk",
    PHOTOMETRIC.CIELAB: "lab",
    PHOTOMETRIC.ICCLAB: "lab",
    PHOTOMETRIC.ITULAB: "lab",
}

_LUMA_WEIGHTS, _REFERENCE_LEVELS, _RANGES = 529, 532, 433
# The least and the most of L*, a* and b*.
_ICC_LAB = np.array([[0, -128, -128], [100, 127, 127]])
_ITU_LAB = np.array([[0, -85, -75], [100, 85, 125]])


def read_samples(page: TiffPage, space: Space, alpha: int | None) -> Raster:
    # The axes are (separate planes, depth, height, width, interleaved samples).
    stored = page.asarray(squeeze=False, maxworkers=1)[:, 0]
    samples = np.moveaxis(stored[..., 0], 0, 2) if len(stored) > 1 else stored[0]
    if samples.dtype == bool:
        samples = samples.view(np.uint8)
    raster = Raster(samples, space, inverted=page.photometric == PHOTOMETRIC.MINISWHITE)
    kept = [*range(COLOUR_CHANNELS[space]), *([] if alpha is None else [alpha])]
    if len(kept) < samples.shape[2]:
        raster.samples = samples[..., kept]
        raster.warnings.append("channels beyond colour and alpha are dropped")
    raster.premultiplied = alpha is not None and EXTRASAMPLE.ASSOCALPHA in page.extrasamples
    bits = page.bitspersample
    if page.photometric == PHOTOMETRIC.PALETTE:
        raster.samples, raster.space = _look_up(raster.samples, page), "rgb"
    elif SPACES[page.photometric] == "lab":
        _to_icc_lab(raster, page)
    # The decoders of image formats give RGB.
    elif page.photometric == PHOTOMETRIC.YCBCR and page.compression not in TIFF.IMAGE_COMPRESSIONS:
        _ycbcr_to_rgb(raster, page)
    elif samples.dtype.kind == "u" and isinstance(bits, int) and bits < 32:
        raster.span = span_of_bits(bits)
    return raster


def _look_up(samples: Samples, page: TiffPage) -> Samples:
    palette = np.asarray(page.colormap).T
    # The entries should have 16 bits, but old programs wrote 8.
    palette = (palette >> 8 if palette.max() > 255 else palette).astype(np.uint8)
    colours: Samples = palette[samples[..., 0]]
    if samples.shape[2] == 1:
        return colours
    return np.dstack(
        [colours, samples[..., 1] * (255 / span_of_bits(page.bitspersample)[1])]
    ).astype(np.uint8)


def _to_icc_lab(raster: Raster, page: TiffPage) -> None:
    """Floats are L*, a* and b* themselves. Integers fill their bits, whatever type is declared."""
    samples, bits, colours = raster.samples, page.bitspersample, _colour_count(raster)
    if samples.dtype.kind == "f":
        black, white = _ICC_LAB[:, :colours]
        _mix(raster, np.diag(1 / (white - black)), black)
        return
    raster.samples = samples = samples.view(f"u{samples.itemsize}")
    raster.span = span_of_bits(bits)
    if page.photometric == PHOTOMETRIC.CIELAB:
        samples[..., 1:colours] ^= 1 << (bits - 1)  # a* and b* are stored signed
    elif page.photometric == PHOTOMETRIC.ITULAB:
        declared = _fractions(page, _RANGES, 6)
        least, most = (_ITU_LAB if declared is None else declared.reshape(3, 2).T)[:, :colours]
        black, white = _ICC_LAB[:, :colours]
        unit = (most - least) / raster.span[1]
        _mix(raster, np.diag(unit / (white - black)), (black - least) / unit)


def _ycbcr_to_rgb(raster: Raster, page: TiffPage) -> None:
    weights = _fractions(page, _LUMA_WEIGHTS, 3)
    red, green, blue = (0.299, 0.587, 0.114) if weights is None else weights
    cb, cr = 2 - 2 * blue, 2 - 2 * red
    matrix = np.array([[1, 0, cr], [1, -cb * blue / green, -cr * red / green], [1, cb, 0]])
    kind, bits = raster.samples.dtype.kind, page.bitspersample
    full = 1 if kind == "f" else 2 ** (bits - (kind == "i")) - 1
    neutral = 0.5 if kind == "f" else (full + 1) / 2
    levels = _fractions(page, _REFERENCE_LEVELS, 6)
    # Writers of deeper samples often leave the levels of 8 bits there.
    if levels is None or not full / 2 < levels[1] <= full:
        levels = np.array([0, full, neutral, full, neutral, full])
    black, white = levels.reshape(3, 2).T
    reach = np.array([full, full - neutral, full - neutral]) / full
    raster.span = 0, full
    _mix(raster, matrix * reach / (white - black), black)


def _mix(raster: Raster, matrix: Samples, zero: Samples) -> None:
    """Each colour becomes `matrix` times its distance from `zero`, which runs from 0 to 1."""
    samples, colours = raster.samples, _colour_count(raster)
    mixed = np.empty(samples.shape, np.uint8 if samples.itemsize == 1 else np.uint16)
    for rows in strips(*samples.shape[:2]):
        alpha = samples[rows, :, colours:]
        opaque = depth.alpha_span(alpha, raster.span)[1]
        with np.errstate(all="ignore"):
            unit = np.dstack([(samples[rows, :, :colours] - zero) @ matrix.T, alpha / opaque])
        wide = depth.full_range(unit, (0, 1))
        mixed[rows] = depth.to_8_bits(wide) if samples.itemsize == 1 else wide
    raster.samples, raster.span = mixed, None


def _colour_count(raster: Raster) -> int:
    return 1 if raster.space == "gray" else 3


def _fractions(page: TiffPage, tag: int, count: int) -> Samples | None:
    values = np.asarray(page.tags.valueof(tag, ()), float)
    return values[::2] / np.maximum(values[1::2], 1) if values.size == 2 * count else None
