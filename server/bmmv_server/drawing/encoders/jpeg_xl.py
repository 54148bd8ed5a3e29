import imagecodecs
import numpy as np

from bmmv.methods.interface import Pixels
from bmmv.options import SRGB
from bmmv.reading.formats import libjxl
from bmmv_server.drawing.encoders.format import LARGE_PIXELS, Format, Writing

_EFFORTS = {"quick": 3, "usual": 6, "best": 7}
_LARGE_EFFORT = 4
_TINY_PIXELS = 40_000
# The last of these lets Chromium paint from a sixth of the file, for 0.4% more bytes.
_PROGRESSIVE = {libjxl.RESPONSIVE: 1, libjxl.PASSES_BY_PRECISION: 1, libjxl.PROGRESSIVE_DC: 1}


def write(pixels: Pixels, writing: Writing) -> bytes:
    effort, count = _EFFORTS[writing.effort], pixels[..., 0].size
    if count > LARGE_PIXELS:
        effort = min(effort, _LARGE_EFFORT)
    in_passes = writing.progressive and not writing.lossless and count > _TINY_PIXELS
    exif = writing.notices.exif().removeprefix(b"Exif\0\0")
    # The box starts with the offset of the TIFF header.
    boxes = {b"Exif": exif and bytes(4) + exif, b"xml ": writing.notices.xmp()}
    return libjxl.encode(
        pixels,
        None if writing.lossless else writing.quality,
        {libjxl.EFFORT: effort, **(_PROGRESSIVE if in_passes else {})},
        {kind: body for kind, body in boxes.items() if body},
        display_p3=writing.colour_space != SRGB,
    )


def _read(data: bytes) -> Pixels:
    return np.atleast_3d(imagecodecs.jpegxl_decode(data, numthreads=1))


FORMAT = Format(
    "jxl",
    "image/jxl",
    "jxl",
    write,
    extra_bytes_per_pixel=60,
    seconds_per_megapixel=0.2,
    quality=85,
    knee=40,
    quality_by_score={0: 1, 50: 26, 68: 57, 75: 72, 85: 87, 90: 94, 95: 99},
    read=_read,
)
