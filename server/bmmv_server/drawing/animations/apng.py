"""Takes an animated PNG apart."""

import struct
from collections.abc import Iterator

from bmmv.reading.formats.png import chunks_of, new_chunk
from bmmv_server.drawing.animations.patches import Disposal, Patch

_SHARED = (b"PLTE", b"tRNS", b"cHRM", b"cICP", b"gAMA", b"iCCP", b"sRGB")
_DISPOSALS: dict[int, Disposal] = {1: "clear", 2: "restore"}


def plays_of(data: bytes) -> int:
    counts = (each.body[4:8] for each in chunks_of(memoryview(data)) if each.kind == b"acTL")
    return int.from_bytes(next(counts, b""))


def patches_of(data: bytes) -> Iterator[Patch]:
    chunks = list(chunks_of(memoryview(data)))
    shared = b"".join(each.whole for each in chunks if each.kind in _SHARED)
    frames: list[tuple[memoryview, list[memoryview]]] = []
    for chunk in chunks:
        if chunk.kind == b"fcTL" and len(chunk.body) == 26:
            frames.append((chunk.body, []))
        elif frames and chunk.kind in (b"IDAT", b"fdAT"):
            frames[-1][1].append(chunk.body[4 * (chunk.kind == b"fdAT") :])
    for control, pieces in frames:
        header = new_chunk(b"IHDR", bytes(control[4:12]) + data[24:29])
        ending = new_chunk(b"IDAT", b"".join(pieces)) + new_chunk(b"IEND", b"")
        x, y, ticks, rate, disposal, blends = struct.unpack(">12x2I2HB?", control)
        file, milliseconds = data[:8] + header + shared + ending, 1000 * ticks / (rate or 100)
        yield Patch(file, (x, y), milliseconds, _DISPOSALS.get(disposal, "keep"), blends)
