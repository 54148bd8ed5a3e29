"""Pictures of at most 256 colours."""

import numpy as np
from PIL import Image

from bmmv.methods.interface import Pixels
from bmmv_server.drawing.encoders.format import decoded
from bmmv_server.drawing.pixels import as_image
from bmmv_server.drawing.vips import to_vips

QUALITY_BY_SCORE = {0: 10, 50: 45, 75: 80, 90: 97, 95: 100}
"""What a usual screenshot needs."""


def indexed(pixels: Pixels, quality: int) -> Image.Image:
    """With as few colours as the quality allows. At 100, up to 256 are kept exactly."""
    image = as_image(pixels).convert("RGBA")
    if quality < 100 or not image.getcolors(256):
        image = as_image(_reduced(image, quality))
    packed = np.asarray(image).view("<u4")[..., 0]
    # In this order the clearest colours come first, which shortens a PNG's list of alphas.
    colours = np.unique(packed)
    result = Image.fromarray(np.searchsorted(colours, packed).astype(np.uint8))
    table = colours.view(np.uint8).reshape(-1, 4)
    mode = "RGB" if table[:, 3].min() == 255 else "RGBA"
    result.putpalette(table[:, : len(mode)].tobytes(), mode)
    return result


def _reduced(image: Image.Image, quality: int) -> Pixels:
    """By libimagequant, which libvips offers only through its writers."""
    source = to_vips(np.asarray(image))
    # Dither would cost more bytes than more colours do.
    png = source.pngsave_buffer(palette=True, Q=quality, dither=0, effort=4, compression=0)
    return decoded(png)
