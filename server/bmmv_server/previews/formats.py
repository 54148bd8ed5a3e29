"""The formats of previews, and how each is written."""

import io
from typing import Any, NamedTuple

from PIL import Image, ImageFile


class Format(NamedTuple):
    media_type: str
    max_side: int
    quality: int
    """The default, which looks like the decoded picture at a normal distance."""
    knee: int
    """Below this quality, fewer pixels look better than a lower quality in the same bytes.

    To measure it, enlarge previews of 1 to 10 kB and score them by SSIMULACRA 2. The peak is flat.
    """
    extra_bytes_per_pixel: int = 0
    """The encoder's memory, beyond what the decode took."""


FORMATS = {
    "avif": Format("image/avif", 16_384, 70, 35, 24),
    "webp": Format("image/webp", 16_383, 85, 40, 12),
    "jpeg": Format("image/jpeg", 65_500, 85, 35),
    "png": Format("image/png", 1 << 20, 100, 100),
}
"""The most compact first."""

_LARGE_PIXELS = 4_000_000
_TINY_PIXELS = 48 * 48


def save(picture: Image.Image, format_name: str, quality: int) -> bytes:
    pixels = picture.width * picture.height
    large = pixels > _LARGE_PIXELS
    options: dict[str, dict[str, Any]] = {
        # The bytes of an AVIF depend on its threads, and every server must give the same.
        "avif": {"quality": quality, "speed": 9 if large else 7, "max_threads": 1},
        "webp": {"quality": quality, "method": 2 if large else 4},
        "jpeg": {
            "quality": quality,
            "optimize": True,
            # The tables of ten scans would be half of a tiny picture.
            "progressive": pixels > _TINY_PIXELS,
            "subsampling": "4:4:4" if quality >= 90 else "4:2:0",
        },
        "png": {"compress_level": 2 if large else 6},
    }
    if format_name == "jpeg":
        # Pillow needs a whole scan in one buffer, and its own guess is too small for noise.
        ImageFile.MAXBLOCK = min(4 * pixels + (64 << 10), 1 << 30)
    file = io.BytesIO()
    picture.save(file, format_name, **options[format_name])
    return file.getvalue()
