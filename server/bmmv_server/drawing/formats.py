"""The formats that a recipe can name. `writers` writes them."""

from typing import NamedTuple

from bmmv.sizes import MAX_SIDE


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
    extension: str = ""
    """Without the dot."""
    seconds_per_megapixel: float = 0.02
    alpha: bool = True
    lossy: bool = True
    """Whether it has a quality."""
    lossless: bool = True
    """Whether it can hold every pixel exactly."""
    animates: bool = False

    @property
    def wide_colour(self) -> bool:
        """Whether it can say that its colours are Display P3."""
        return self.extension not in ("gif", "txt")


FORMATS = {
    "avif": Format("image/avif", 16_384, 70, 35, 24, "avif", 0.4, lossless=False),
    "webp": Format("image/webp", 16_383, 85, 40, 12, "webp", 0.12, animates=True),
    "jxl": Format("image/jxl", MAX_SIDE, 85, 40, 60, "jxl", 0.2),
    "jpeg": Format("image/jpeg", 65_500, 85, 35, 6, "jpg", 0.02, alpha=False, lossless=False),
    "png": Format("image/png", MAX_SIDE, 100, 100, 4, "png", 0.15, lossy=False),
    "gif": Format(
        "image/gif", 65_535, 100, 100, 12, "gif", 0.2, lossy=False, lossless=False, animates=True
    ),
    "bmmv": Format("image/x-bmmv", MAX_SIDE, 75, 75, 16, "bmmv", 0.05),
    "blurhash": Format(
        "text/plain", MAX_SIDE, 100, 100, 0, "txt", 0, alpha=False, lossy=False, lossless=False
    ),
}
NEGOTIATED = ("avif", "webp", "jxl", "jpeg", "png")
"""What `Accept` may choose, in the order that settles equal weights."""
