import numpy as np

from bmmv.methods.interface import Pixels
from bmmv_server.drawing.encoders.format import Format, Writing


def write(pixels: Pixels, _: Writing) -> bytes:
    import blurhash

    height, width = pixels.shape[:2]
    colours = np.broadcast_to(pixels, (height, width, 3)).tolist()
    return str(blurhash.encode(colours, *((4, 3) if width >= height else (3, 4)))).encode()


FORMAT = Format(
    "blurhash",
    "text/plain",
    "txt",
    write,
    extra_bytes_per_pixel=0,
    seconds_per_megapixel=0,
    alpha=False,
    lossless=False,
    wide_colour=False,
)
