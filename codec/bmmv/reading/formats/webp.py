"""WebP, and the first frame of an animated one."""

from collections.abc import Iterator
from itertools import islice

import imagecodecs

from bmmv.errors import DamagedError
from bmmv.reading.faults import cut_short
from bmmv.reading.orientation import from_exif
from bmmv.reading.stored import Metadata, Opened, Raster, frames_lost

MAX_CHUNKS = 1 << 16
_PICTURE_CHUNKS = (b"VP8 ", b"VP8L", b"ALPH", b"ANMF")


def read_header(data: memoryview) -> Opened:
    chunks = list(islice(chunks_of(data), MAX_CHUNKS))
    bodies = dict(reversed(chunks))
    if not any(kind in bodies for kind in _PICTURE_CHUNKS):
        raise cut_short("WebP")
    width, height, has_alpha = _canvas(*chunks[0])
    stills = [_canvas(*chunk)[:2] for chunk in chunks if chunk[0] in (b"VP8 ", b"VP8L")]
    if any(size != (width, height) for size in stills):
        raise DamagedError("the WebP file is damaged: its picture is not the size of its canvas")
    frames = [body for kind, body in chunks if kind == b"ANMF"]
    exif = bodies.get(b"EXIF", b"")
    if frames:
        # Whatever the first frame leaves uncovered is transparent.
        has_alpha |= (_number(frames[0][6:9]) + 1, _number(frames[0][9:12]) + 1) != (width, height)

    def decode() -> Raster:
        # The decoder gets the picture alone, so that no metadata can make it refuse.
        kept = [each for each in chunks if each[0] in (b"VP8X", b"ANIM", *_PICTURE_CHUNKS)]
        picture = new_chunk(b"RIFF", b"WEBP" + b"".join(new_chunk(*each) for each in kept))
        samples = imagecodecs.webp_decode(picture, index=0, hasalpha=has_alpha)
        return Raster(samples, warnings=frames_lost(len(frames)))

    def metadata() -> Metadata:
        profile = bytes(bodies.get(b"ICCP", b"")) or None
        return Metadata(profile, frames=len(frames), exif=exif, xmp=bodies.get(b"XMP ", b""))

    return Opened(width, height, 3 + has_alpha, decode, from_exif(exif), metadata)


def chunks_of(data: memoryview) -> Iterator[tuple[bytes, memoryview]]:
    position, end = 12, min(len(data), 8 + _number(data[4:8]))
    while position + 8 <= end:
        kind, length = bytes(data[position : position + 4]), _number(data[position + 4 :][:4])
        body = data[position + 8 :][:length]
        if len(body) < length and kind in _PICTURE_CHUNKS:
            raise cut_short("WebP")
        yield kind, body
        position += 8 + length + length % 2


def new_chunk(kind: bytes, body: bytes | memoryview) -> bytes:
    return kind + len(body).to_bytes(4, "little") + body + bytes(len(body) % 2)


def _canvas(kind: bytes, body: memoryview) -> tuple[int, int, bool]:
    """The width, the height and whether there is alpha, from the first chunk."""
    if kind == b"VP8X":
        return _number(body[4:7]) + 1, _number(body[7:10]) + 1, bool(body[0] & 0x10)
    if kind == b"VP8L":
        bits = _number(body[1:5])
        return (bits & 0x3FFF) + 1, (bits >> 14 & 0x3FFF) + 1, bool(bits >> 28 & 1)
    return _number(body[6:8]) & 0x3FFF, _number(body[8:10]) & 0x3FFF, False


def _number(field: memoryview) -> int:
    return int.from_bytes(field, "little")
