from bmmv.methods.interface import Pixels
from bmmv_server.drawing.encoders.format import LARGE_PIXELS, Format, Writing, as_image, saved


def write(pixels: Pixels, writing: Writing) -> bytes:
    method = 2 if pixels[..., 0].size > LARGE_PIXELS else 4
    options = {"quality": writing.quality, "method": method, "lossless": writing.lossless}
    return saved(as_image(pixels), "webp", writing, **options)


FORMAT = Format("webp", "image/webp", "webp", write, 12, 0.12, 16_383, 85, 40, animates=True)
