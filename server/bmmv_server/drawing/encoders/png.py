from bmmv.methods.interface import Pixels
from bmmv_server.drawing.encoders import palette
from bmmv_server.drawing.encoders.format import LARGE_PIXELS, Format, Writing, saved
from bmmv_server.drawing.pixels import as_image

_LEVELS = {"quick": 2, "usual": 6, "best": 8}


def write(pixels: Pixels, writing: Writing) -> bytes:
    level = _LEVELS["quick" if pixels[..., 0].size > LARGE_PIXELS else writing.effort]
    image = palette.indexed(pixels, writing.quality) if writing.indexed else as_image(pixels)
    return saved(image, "png", writing, compress_level=level, pnginfo=writing.notices.png_texts())


FORMAT = Format(
    "png",
    "image/png",
    "png",
    write,
    extra_bytes_per_pixel=4,
    seconds_per_megapixel=0.15,
    palette=True,
)
