from bmmv.methods.interface import Pixels
from bmmv_server.drawing.encoders import palette
from bmmv_server.drawing.encoders.format import LARGE_PIXELS, Format, Writing, saved
from bmmv_server.drawing.pixels import as_image

# Method 4, libwebp's default, takes over twice the time of method 2 to save 3% of the bytes.
_METHODS = {"quick": 2, "usual": 2, "best": 5}
# Without loss, `quality` is a second measure of effort.
_LOSSLESS_EFFORTS = {"quick": (1, 10), "usual": (4, 85), "best": (5, 85)}


def write(pixels: Pixels, writing: Writing) -> bytes:
    effort = "quick" if pixels[..., 0].size > LARGE_PIXELS else writing.effort
    if writing.is_tight and effort == "usual":
        effort = "best"
    image = palette.indexed(pixels, writing.quality) if writing.indexed else as_image(pixels)
    lossless = writing.lossless or writing.indexed
    method, quality = _LOSSLESS_EFFORTS[effort] if lossless else (_METHODS[effort], writing.quality)
    return saved(image, "webp", writing, lossless=lossless, method=method, quality=quality)


FORMAT = Format(
    "webp",
    "image/webp",
    "webp",
    write,
    extra_bytes_per_pixel=12,
    seconds_per_megapixel=0.12,
    max_side=16_383,
    quality=85,
    knee=40,
    quality_by_score={0: 1, 30: 8, 50: 25, 68: 64, 75: 80, 85: 95, 90: 100},
    palette=True,
    animates=True,
)
