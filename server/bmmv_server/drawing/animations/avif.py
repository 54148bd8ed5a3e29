"""What Pillow neither reads nor sets in an animated AVIF: how often it plays, and its dates.

A track's edit list gives the length of one play and says whether it repeats. The track's header
gives the length of all plays.
"""

from collections.abc import Iterator

from bmmv.reading.formats.boxes import Box, whole_file

MOST_PLAYS = 0xFFFF
"""What a GIF or a WebP can count."""


def plays_of(data: bytes) -> int:
    """0 is for ever."""
    for header, edits in _tracks(data):
        if not edits.body[3] & 1:
            return 1
        one, total = int.from_bytes(_one_play(edits)), int.from_bytes(_all_plays(header))
        plays = -(-total // max(one, 1))
        return plays if plays <= MOST_PLAYS else 0
    return 0


def with_plays(data: bytes, plays: int) -> bytes:
    """`data` plays for ever."""
    changed = bytearray(data)
    for header, edits in _tracks(changed) if plays else ():
        field = _all_plays(header)
        field[:] = (int.from_bytes(_one_play(edits)) * plays).to_bytes(len(field))
    return bytes(changed)


def undated(data: bytes) -> bytes:
    """libavif notes when it wrote the file, which would give each copy an ETag of its own."""
    changed = bytearray(data)
    movie = whole_file(memoryview(changed)).child(b"moov")
    for part in (movie, *(box for box in movie.children() if box.kind == b"trak")):
        for header in part.child(b"mvhd"), part.child(b"tkhd"), part.child(b"mdia").child(b"mdhd"):
            if header.body:
                times = header.body[4:20] if header.body[0] else header.body[4:12]
                times[:] = bytes(len(times))
    return bytes(changed)


def _tracks(data: bytes | bytearray) -> Iterator[tuple[Box, Box]]:
    for track in whole_file(memoryview(data)).child(b"moov").children():
        header, edits = track.child(b"tkhd"), track.child(b"edts").child(b"elst")
        if track.kind == b"trak" and header.body and len(edits.body) > 8:
            yield header, edits


def _one_play(edits: Box) -> memoryview:
    return edits.body[8:16] if edits.body[0] else edits.body[8:12]


def _all_plays(header: Box) -> memoryview:
    return header.body[28:36] if header.body[0] else header.body[20:24]
