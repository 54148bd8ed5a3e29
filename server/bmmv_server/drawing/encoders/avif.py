from bmmv.methods.interface import Pixels
from bmmv_server.drawing.encoders.format import LARGE_PIXELS, Format, Writing, as_image, saved


def write(pixels: Pixels, writing: Writing) -> bytes:
    speed = 9 if pixels[..., 0].size > LARGE_PIXELS else 7
    # The bytes of an AVIF depend on its threads, and every server must give the same.
    options = {"quality": writing.quality, "speed": speed, "subsampling": "4:4:4", "max_threads": 1}
    return saved(as_image(pixels), "avif", writing, **options)


FORMAT = Format("avif", "image/avif", "avif", write, 24, 0.4, 16_384, 70, 35, lossless=False)
