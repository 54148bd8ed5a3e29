"""An original file with its picture untouched, and without what could tell where it was taken.

Only the parts that are known to show the picture are copied. The notices are written afresh.
"""

import re
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from PIL import ExifTags, Image

from bmmv.errors import Error
from bmmv.reading import metadata_of, read_image
from bmmv.reading.formats import gif, heif, jpeg, png, webp
from bmmv.reading.formats.boxes import whole_file
from bmmv.reading.sources import open_source
from bmmv.reading.stored import MAX_METADATA_BYTES
from bmmv_server.drawing.encoders.notices import Notices

_SHOWN_JPEG_FRAMES = (0xC0, 0xC1, 0xC2)
_JPEG_APPLICATIONS, _JPEG_COMMENT = range(0xE0, 0xF0), 0xFE
_JFIF, _JFIF_BYTES = (0xE0, b"JFIF\0"), 12
_JPEG_COLOURS = ((0xE2, b"ICC_PROFILE\0"), (0xEE, b"Adobe"))
_PNG_PICTURE = b"IHDR PLTE tRNS IDAT acTL fcTL fdAT cHRM cICP gAMA iCCP sRGB".split()
_WEBP_PICTURE = (b"VP8X", b"ICCP", b"ANIM", b"ANMF", b"ALPH", b"VP8 ", b"VP8L")
_WEBP_EXIF, _WEBP_XMP = 0x08, 0x04
_GIF_PICTURE = re.compile(rb"\x2c|\x21\xf9|\x21\xff\x0bNETSCAPE2\.0")
_AVIF_BOXES = set(b"ftyp meta mdat hdlr dinf pitm iloc iinf iref iprp idat grpl".split())
_AVIF_BOXES |= set(b"moov mvhd trak tkhd tref edts mdia".split())
_AVIF_TRACKS = {b"pict", b"auxv"}


def stripped(path: Path, format_name: str, notices: Notices, pixels: int) -> bytes | None:
    """None for a file that is damaged, or that browsers would not show as bmmv does."""
    original = path.read_bytes()
    opened = open_source(original)[1]
    # Browsers agree on Exif's orientation only in a JPEG. An AVIF's is in its container.
    if format_name not in _STRIPPERS or (opened.orientation > 1 and format_name in ("png", "webp")):
        return None
    try:
        data = _STRIPPERS[format_name](memoryview(original), notices)
        if data is None or metadata_of(open_source(data)[1]).profile != metadata_of(opened).profile:
            return None
        read_image(data, pixels)
    except (Error, IndexError):
        return None
    return data


def _jpeg(data: memoryview, notices: Notices) -> bytes | None:
    segments = list(jpeg.segments(data))
    frame = next((each.body for each in segments if each.marker in _SHOWN_JPEG_FRAMES), None)
    if frame is None or frame[0] != 8 or frame[5] not in (1, 3) or segments[-1].marker != 0xD9:
        return None
    exif = Image.Exif()
    exif.load(notices.exif())
    if (orientation := jpeg.read_header(data).orientation) > 1:
        exif[ExifTags.Base.Orientation] = orientation
    head, rest = [b"\xff\xd8"], [_segment(0xE1, exif.tobytes())] if exif else []
    for segment, following in pairwise(segments):
        marker, start, body = segment
        if _is_labelled(segment, *_JFIF):
            # The two zeros say that no thumbnail follows.
            head[1:] = [_segment(marker, bytes(body[:_JFIF_BYTES]) + bytes(2))]
        elif any(_is_labelled(segment, *kind) for kind in _JPEG_COLOURS):
            rest.append(_segment(marker, bytes(body)))
        elif marker not in _JPEG_APPLICATIONS and marker != _JPEG_COMMENT:
            rest.append(bytes(data[start : following.start]))
    return b"".join([*head, *rest, b"\xff\xd9"])


def _is_labelled(segment: jpeg.Segment, marker: int, label: bytes) -> bool:
    return segment.marker == marker and segment.body[: len(label)] == label


def _segment(marker: int, body: bytes) -> bytes:
    return bytes([0xFF, marker]) + (len(body) + 2).to_bytes(2) + body


def _png(data: memoryview, notices: Notices) -> bytes:
    header, *rest = (chunk.whole for chunk in png.chunks_of(data) if chunk.kind in _PNG_PICTURE)
    texts = (png.new_chunk(kind, body) for kind, body, _ in notices.png_texts().chunks)
    return b"".join([data[:8], header, *texts, *rest, png.new_chunk(b"IEND", b"")])


def _webp(data: memoryview, notices: Notices) -> bytes:
    chunks = [(kind, bytes(body)) for kind, body in webp.chunks_of(data) if kind in _WEBP_PICTURE]
    if chunks[0][0] == b"VP8X":
        exif, header = notices.exif().removeprefix(b"Exif\0\0"), chunks[0][1]
        flags = header[0] & ~(_WEBP_EXIF | _WEBP_XMP) | (_WEBP_EXIF if exif else 0)
        chunks[0] = b"VP8X", bytes([flags]) + header[1:]
        chunks += [(b"EXIF", exif)] if exif else []
    return webp.new_chunk(b"RIFF", b"WEBP" + b"".join(webp.new_chunk(*each) for each in chunks))


def _gif(data: memoryview, _: Notices) -> bytes:
    starts = list(gif.block_starts(data))
    kept = (data[at : gif.block_end(data, at)] for at in starts if _GIF_PICTURE.match(data, at))
    return b"".join([data[: starts[0]], *kept, b";"])


def _avif(data: memoryview, notices: Notices) -> bytes | None:
    """Its boxes point at each other by position, so Exif and XMP are overwritten where they are."""
    file, items, result = whole_file(data), heif.metadata_items(data), bytes(data)
    movie = list(file.child(b"moov").children())
    tracks = [box for box in movie if box.kind == b"trak"]
    boxes = [*file.children(), *file.child(b"meta").children(4), *movie]
    # A track with a `meta` box of its own may hold a second copy of the metadata.
    parts = {box.kind for track in tracks for box in track.children()}
    kinds = {bytes(track.child(b"mdia").child(b"hdlr").body[8:12]) for track in tracks}
    is_known = {box.kind for box in boxes} | parts <= _AVIF_BOXES and kinds <= _AVIF_TRACKS
    if not is_known or b"meta" in parts or len(items) > len(dict(items)):
        return None
    exif = bytes(4) + (notices.exif() or Image.Exif().tobytes()).removeprefix(b"Exif\0\0")
    for kind, body in items:
        fresh, filler = (exif, b"\0") if kind == b"Exif" else (notices.full_xmp(), b" ")
        if not len(fresh) <= len(body) < MAX_METADATA_BYTES:
            return None
        result = result.replace(body, fresh.ljust(len(body), filler))
    return result


_STRIPPERS: dict[str, Callable[[memoryview, Notices], bytes | None]] = {
    "jpeg": _jpeg,
    "png": _png,
    "webp": _webp,
    "gif": _gif,
    "avif": _avif,
}
