from bmmv.methods.interface import Pixels
from bmmv_server.drawing.encoders.format import Format, Writing, as_image, saved


def write(pixels: Pixels, writing: Writing) -> bytes:
    return saved(as_image(pixels), "gif", writing, comment=writing.notices.comment())


FORMAT = Format(
    "gif",
    "image/gif",
    "gif",
    write,
    12,
    0.2,
    65_535,
    lossless=False,
    wide_colour=False,
    animates=True,
)
