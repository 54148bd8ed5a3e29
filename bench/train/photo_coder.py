"""Files of the photo coder alone, which is all that is trained here."""

from bmmv.container import chunks_of, write_part
from bmmv.header import Header
from bmmv.methods import default
from bmmv.methods.interface import Pixels, Shape
from bmmv.options import EncodeOptions


def encode_levels(
    pixels: Pixels, quality: int | None = None, max_bytes: int | None = None, tune: str = "visual"
) -> bytes:
    """Like `bmmv.encode`, but a graphic gets no sharp layer."""
    encoded = default.encode(pixels, EncodeOptions(quality, max_bytes, tune=tune), threads=1)
    header = Header(Shape(*pixels.shape), "bmmv", encoded.parameters, features=encoded.features)
    return write_part(header, chunks_of(encoded), encoded.ends, encoded.finished, max_bytes)
