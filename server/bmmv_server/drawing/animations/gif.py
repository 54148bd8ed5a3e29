"""Takes an animated GIF apart."""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress

from bmmv.reading.formats.gif import block_end, block_starts
from bmmv_server.drawing.animations.patches import Disposal, Patch

_DISPOSALS: dict[int, Disposal] = {2: "clear", 3: "restore", 4: "restore"}
_NO_CONTROL = b"\x21\xf9\x04" + bytes(5)
_LOOP = re.compile(rb"\x21\xff\x0b(?:NETSCAPE2\.0|ANIMEXTS1\.0)\x03\x01(..)", re.DOTALL)


def plays_of(data: bytes) -> int:
    """The file counts its repeats."""
    found = next(filter(None, map(_LOOP.match, _blocks(data))), None)
    repeats = int.from_bytes(found[1], "little") if found else None
    return 1 if repeats is None else repeats and repeats + 1


def patches_of(data: bytes) -> Iterator[Patch]:
    palette, control = data[10 : next(block_starts(memoryview(data)))], _NO_CONTROL
    for block in _blocks(data):
        if block.startswith(_NO_CONTROL[:3]):
            control = block
        elif block.startswith(b","):
            (flags, ticks), size = struct.unpack_from("<BH", control, 3), block[5:9]
            file = b"".join([b"GIF89a", size, palette, control, b",\0\0\0\0", block[5:], b";"])
            disposal = _DISPOSALS.get(flags >> 2 & 7, "keep")
            yield Patch(file, struct.unpack_from("<HH", block, 1), 10 * ticks, disposal)
            control = _NO_CONTROL


def _blocks(data: bytes) -> Iterator[bytes]:
    view = memoryview(data)
    with suppress(IndexError):
        for start in block_starts(view):
            yield data[start : block_end(view, start)]
