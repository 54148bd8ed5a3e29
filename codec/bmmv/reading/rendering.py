"""From samples as they are stored to upright 8-bit sRGB, a strip at a time."""

import numpy as np

from bmmv.reading import depth
from bmmv.reading.colour import conversion
from bmmv.reading.orientation import as_stored, upright_size
from bmmv.reading.stored import COLOUR_CHANNELS, Pixels, Raster, Samples, strips


def render(raster: Raster, orientation: int) -> tuple[Pixels, list[str]]:
    samples = np.atleast_3d(raster.samples)
    height, width, channels = samples.shape
    space = raster.space or ("gray" if channels < 3 else "rgb")
    colour_channels = COLOUR_CHANNELS[space]
    has_alpha = channels > colour_channels
    span, depth_warnings = depth.choose_span(samples[..., :colour_channels], raster.span)
    to_srgb, colour_warnings = conversion(space, raster.profile)
    warnings = depth_warnings + colour_warnings
    plain = (
        samples.dtype == np.uint8
        and span == (0, 255)
        and to_srgb is depth.to_8_bits
        and not (raster.inverted or raster.premultiplied)
    )
    if plain and orientation == 1:
        return np.ascontiguousarray(samples), warnings

    def convert(strip: Samples) -> Pixels:
        colours = depth.full_range(strip[..., :colour_channels], span)
        if has_alpha:
            alpha = strip[..., colour_channels:]
            alpha = depth.full_range(alpha, depth.alpha_span(alpha, raster.span))
            if raster.premultiplied:
                colours = depth.unpremultiply(colours, alpha)
        shown = to_srgb(~colours if raster.inverted else colours)
        return np.dstack([shown, depth.to_8_bits(alpha)]) if has_alpha else shown

    size = upright_size(width, height, orientation)
    pixels = np.empty((size[1], size[0], (1 if space == "gray" else 3) + has_alpha), np.uint8)
    target = as_stored(_whole_pixels(pixels), orientation)
    for rows in strips(height, width):
        strip = samples[rows] if plain else convert(samples[rows])
        target[rows] = _whole_pixels(np.ascontiguousarray(strip))
    return pixels, warnings


def _whole_pixels(pixels: Pixels) -> Samples:
    """One item for each pixel, which NumPy moves several times faster than its samples."""
    return pixels.view(f"V{pixels.shape[2]}")[..., 0]
