from bmmv.methods.interface import Pixels
from bmmv_server.drawing.encoders import palette
from bmmv_server.drawing.encoders.format import LARGE_PIXELS, Format, Writing, saved
from bmmv_server.drawing.pixels import as_image

_LEVELS = {"quick": 2, "usual": 6, "best": 8}


def write(pixels: Pixels, writing: Writing) -> bytes:
    from PIL.PngImagePlugin import PngInfo

    texts = PngInfo()
    for keyword, text in writing.notices.named().items():
        texts.add_text(keyword, text)
    level = _LEVELS["quick" if pixels[..., 0].size > LARGE_PIXELS else writing.effort]
    image = palette.indexed(pixels, writing.quality) if writing.indexed else as_image(pixels)
    return saved(image, "png", writing, compress_level=level, pnginfo=texts)


FORMAT = Format(
    "png",
    "image/png",
    "png",
    write,
    extra_bytes_per_pixel=4,
    seconds_per_megapixel=0.15,
    palette=True,
)
