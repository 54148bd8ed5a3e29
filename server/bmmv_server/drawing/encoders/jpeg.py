from PIL import ImageFile

from bmmv.methods.interface import Pixels
from bmmv_server.drawing.encoders.format import Format, Writing, as_image, saved

_TINY_PIXELS = 48 * 48
_FULL_CHROMA_QUALITY = 90


def write(pixels: Pixels, writing: Writing) -> bytes:
    # Pillow needs a whole scan in one buffer, and its own guess is too small for noise.
    ImageFile.MAXBLOCK = min(4 * pixels[..., 0].size + (256 << 10), 1 << 30)
    options = {
        "quality": writing.quality,
        # The tables of ten scans would be half of a tiny picture.
        "progressive": writing.progressive and pixels[..., 0].size > _TINY_PIXELS,
        "subsampling": "4:4:4" if writing.quality >= _FULL_CHROMA_QUALITY else "4:2:0",
    }
    return saved(as_image(pixels), "jpeg", writing, optimize=True, **options)


FORMAT = Format(
    "jpeg", "image/jpeg", "jpg", write, 6, 0.02, 65_500, 85, 35, alpha=False, lossless=False
)
