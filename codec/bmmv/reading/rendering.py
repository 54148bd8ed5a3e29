"""From samples as they are stored to upright 8-bit pixels, a strip at a time."""

from typing import NamedTuple

import numpy as np

from bmmv import gamut
from bmmv.options import DISPLAY_P3, SRGB
from bmmv.reading import depth
from bmmv.reading.colour import Conversion, conversion, is_wide
from bmmv.reading.orientation import as_stored, upright_size
from bmmv.reading.stored import COLOUR_CHANNELS, Pixels, Raster, Samples, strips

AUTO = "auto"
"""As a colour space: Display P3 if the picture needs it, and otherwise sRGB."""


class Rendered(NamedTuple):
    pixels: Pixels
    colour_space: str
    warnings: list[str]


def render(raster: Raster, orientation: int) -> tuple[Pixels, list[str]]:
    pixels, _, warnings = render_in(SRGB, raster, orientation, raster.profile)
    return pixels, warnings


def render_in(wanted: str, raster: Raster, orientation: int, profile: bytes | None) -> Rendered:
    """The result is sRGB, whatever is wanted, unless the profile is wider than that."""
    samples = np.atleast_3d(raster.samples)
    height, width, channels = samples.shape
    space = raster.space or ("gray" if channels < 3 else "rgb")
    colour_channels = COLOUR_CHANNELS[space]
    has_alpha = channels > colour_channels
    span, depth_warnings = depth.choose_span(samples[..., :colour_channels], raster.span)

    def convert(strip: Samples, by: Conversion) -> Pixels:
        colours = depth.full_range(strip[..., :colour_channels], span)
        if has_alpha:
            alpha = strip[..., colour_channels:]
            alpha = depth.full_range(alpha, depth.alpha_span(alpha, raster.span))
            if raster.premultiplied:
                colours = depth.unpremultiply(colours, alpha)
        shown = by.apply(~colours if raster.inverted else colours)
        return np.dstack([shown, depth.to_8_bits(alpha)]) if has_alpha else shown

    colour_space = DISPLAY_P3 if wanted != SRGB and is_wide(profile, space) else SRGB
    chosen = conversion(space, profile, colour_space)
    if wanted == AUTO and colour_space == DISPLAY_P3:
        trial = convert(np.ascontiguousarray(gamut.judged_part(samples)), chosen)
        if not gamut.needs_display_p3(trial):
            colour_space, chosen = SRGB, conversion(space, profile)
    warnings = depth_warnings + chosen.warnings
    plain = (
        samples.dtype == np.uint8
        and span == (0, 255)
        and chosen.apply is depth.to_8_bits
        and not (raster.inverted or raster.premultiplied)
    )
    if plain and orientation == 1:
        return Rendered(np.ascontiguousarray(samples), colour_space, warnings)

    size = upright_size(width, height, orientation)
    pixels = np.empty((size[1], size[0], (1 if space == "gray" else 3) + has_alpha), np.uint8)
    target = as_stored(_whole_pixels(pixels), orientation)
    for rows in strips(height, width):
        strip = samples[rows] if plain else convert(samples[rows], chosen)
        target[rows] = _whole_pixels(np.ascontiguousarray(strip))
    return Rendered(pixels, colour_space, warnings)


def _whole_pixels(pixels: Pixels) -> Samples:
    """One item for each pixel, which NumPy moves several times faster than its samples."""
    return pixels.view(f"V{pixels.shape[2]}")[..., 0]
