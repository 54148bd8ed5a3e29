import threading
from collections.abc import Iterator
from contextlib import contextmanager

from PIL import ImageFile

from bmmv.methods.interface import Pixels
from bmmv_server.drawing.encoders import libjpeg
from bmmv_server.drawing.encoders.format import Format, Writing, metadata, saved
from bmmv_server.drawing.pixels import as_image

_TINY_PIXELS = 48 * 48
_FULL_CHROMA_QUALITY = 90
_BUFFER = threading.Lock()


def write(pixels: Pixels, writing: Writing) -> bytes:
    count = pixels[..., 0].size
    chroma = writing.chroma or ("4:4:4" if writing.quality >= _FULL_CHROMA_QUALITY else "4:2:0")
    # The tables of several scans would be half of a tiny picture.
    progressive = writing.progressive and count > _TINY_PIXELS
    if progressive and writing.effort != "best" and libjpeg.is_tested():
        return libjpeg.encode(pixels, writing.quality, chroma, metadata(writing))
    options = {"quality": writing.quality, "progressive": progressive, "subsampling": chroma}
    # Pillow needs a whole scan in one buffer, and its own guess is too small for noise.
    with _buffer_of(min(4 * count + (256 << 10), 1 << 30)):
        return saved(as_image(pixels), "jpeg", writing, optimize=True, **options)


@contextmanager
def _buffer_of(length: int) -> Iterator[None]:
    """Pillow has one setting for the process, which also decides where a PNG's chunks end."""
    with _BUFFER:
        usual, ImageFile.MAXBLOCK = ImageFile.MAXBLOCK, length
        try:
            yield
        finally:
            ImageFile.MAXBLOCK = usual


FORMAT = Format(
    "jpeg",
    "image/jpeg",
    "jpg",
    write,
    extra_bytes_per_pixel=6,
    seconds_per_megapixel=0.02,
    max_side=65_500,
    quality=85,
    knee=35,
    quality_by_score={0: 14, 50: 33, 68: 64, 75: 77, 85: 88, 90: 93, 95: 100},
    chromas=("4:2:0", "4:4:4"),
    alpha=False,
    lossless=False,
)
