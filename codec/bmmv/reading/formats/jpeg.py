"""JPEG: 8 and 12 bits, Huffman and arithmetic, and the first picture of an MPO."""

import re
import struct
import zlib
from collections.abc import Iterator
from itertools import product, takewhile
from typing import NamedTuple

import imagecodecs
import numpy as np

from bmmv.errors import DamagedError, LimitError
from bmmv.reading.faults import cut_short, unsupported
from bmmv.reading.orientation import from_exif
from bmmv.reading.stored import (
    GAIN_MAP_LOST,
    Metadata,
    Opened,
    Raster,
    Samples,
    span_of_bits,
)

# Each scan is a pass over the whole image, however few bytes it has. Encoders write about ten.
MAX_SCANS = 256
MAX_SEGMENTS = 65536

_SCAN, _END, _APP1, _APP2, _APP13 = 0xDA, 0xD9, 0xE1, 0xE2, 0xED
_FRAMES = {0xC0, 0xC1, 0xC2, 0xC3, 0xC9, 0xCA}
_RARE_FRAMES = {
    **dict.fromkeys((0xC5, 0xC6, 0xC7, 0xCD, 0xCE, 0xCF), "hierarchical coding"),
    0xCB: "lossless arithmetic coding",
    0xF7: "JPEG-LS",
}
_PROGRESSIVE = {0xC2, 0xCA}
_ARITHMETIC = {0xC9, 0xCA}
_SCANS_LACKING = "the JPEG file ends before its last scans, and lacks their detail"
_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd9-\xfe]")
_ANY_MARKER = re.compile(rb"\xff[^\0\xd0-\xd7\xff]")
_XMP = b"http://ns.adobe.com/xap/1.0/\0"
# Photoshop's resource 0x0404: a name, a length, and fields that each start with 0x1C.
_IPTC = re.compile(rb"8BIM\x04\x04.{6,262}?(\x1c[\x01\x02].*)", re.DOTALL)
_PROFILE = b"ICC_PROFILE\0"
_GAIN_MAP = re.compile(rb"hdrgm:Version|urn:iso:std:iso:ts:21496")


class Segment(NamedTuple):
    marker: int
    start: int
    body: memoryview


def read_header(data: memoryview) -> Opened:
    head = list(takewhile(lambda segment: segment.marker != _SCAN, segments(data)))
    frame = next((each for each in head if each.marker in _FRAMES | _RARE_FRAMES.keys()), None)
    if frame is None:
        raise DamagedError("the JPEG file is damaged or cut short: it has no frame header")
    bits, height, width, components = struct.unpack_from(">BHHB", frame.body)
    if frame.marker in _RARE_FRAMES:
        raise unsupported("JPEG", _RARE_FRAMES[frame.marker])
    if components not in (1, 3, 4):
        raise unsupported("JPEG", "colours that are not grey, RGB or CMYK")
    if width and not height:
        raise unsupported("JPEG", "a height that is given only after the picture")
    exif = next(_bodies(head, _APP1, b"Exif\0"), memoryview(b""))[1:]

    def decode() -> Raster:
        raster = _decode_whole(data, frame, bits)
        if components == 4:
            # Photoshop stores inks inverted, and every other program has followed it.
            raster.space, raster.inverted = "cmyk", True
        if any(_GAIN_MAP.search(each.body) for each in head if each.marker in (_APP1, _APP2)):
            raster.warnings.append(GAIN_MAP_LOST)
        return raster

    def metadata() -> Metadata:
        pieces = sorted(bytes(body) for body in _bodies(head, _APP2, _PROFILE))
        iptc = _IPTC.search(b"".join(_bodies(head, _APP13, b"Photoshop 3.0\0")))
        return Metadata(
            b"".join(piece[2:] for piece in dict.fromkeys(pieces)) or None,
            names_colours=components == 4,
            exif=exif,
            xmp=next(_bodies(head, _APP1, _XMP), b""),
            iptc=iptc[1] if iptc else b"",
        )

    return Opened(width, height, min(components, 3), decode, from_exif(exif), metadata)


def segments(data: memoryview) -> Iterator[Segment]:
    """Up to the end marker, which shuts out the videos and second pictures that phones append."""
    position = 2
    for _ in range(MAX_SEGMENTS):
        found = _MARKER.search(data, position)
        if not found:
            return
        marker, after = found[0][1], found.end()
        position = after + (0 if marker == _END else int.from_bytes(data[after : after + 2]))
        yield Segment(marker, found.start(), data[after + 2 : position])
        if marker == _END:
            return
    raise LimitError(f"the JPEG file has more than {MAX_SEGMENTS} segments")


def _bodies(head: list[Segment], marker: int, label: bytes) -> Iterator[memoryview]:
    for segment in head:
        if segment.marker == marker and segment.body[: len(label)] == label:
            yield segment.body[len(label) :]


def _decode_whole(data: memoryview, frame: Segment, bits: int) -> Raster:
    """libjpeg paints whatever a file lacks in grey, so it is up to us to notice."""
    last_scan, after, has_all_scans = _follow_scans(data, frame)
    samples = None
    if after and after.marker == _END:
        try:
            samples = _decode_closed(data[: after.start + 2], frame, bits)
        except imagecodecs.Jpeg8Error:
            # The end marker may be two chance bytes of whatever follows the picture.
            if not has_all_scans:
                raise
    if samples is None:
        if not (last_scan and has_all_scans):
            raise cut_short("JPEG")
        samples = _decode_open(data, frame, last_scan)
    return Raster(
        samples, span=span_of_bits(bits), warnings=[] if has_all_scans else [_SCANS_LACKING]
    )


def _follow_scans(data: memoryview, frame: Segment) -> tuple[Segment | None, Segment | None, bool]:
    """The last scan, the segment that ends the picture, and whether no scan is lacking."""
    components = bytes(frame.body[6::3])
    lacking = set(product(components, range(64)))
    last, count = None, 0
    for segment in segments(data):
        scan = segment.body
        is_scan = segment.marker == _SCAN and len(scan) >= 6
        if not lacking and not (is_scan and len(scan) == 4 + 2 * scan[0] and scan[1] in components):
            return last, segment, True
        if segment.marker == _END:
            return last, segment, False
        if is_scan:
            last, count = segment, count + 1
            if count > MAX_SCANS:
                raise LimitError(f"the JPEG file has more than {MAX_SCANS} scans")
            first, final, precision = scan[-3:] if frame.marker in _PROGRESSIVE else (0, 63, 0)
            # A coefficient is whole once its lowest bit has come.
            if not precision & 15:
                lacking -= set(product(scan[1:-3:2], range(first, final + 1)))
    return last, None, not lacking


def _decode_closed(picture: memoryview, frame: Segment, bits: int) -> Samples:
    samples = imagecodecs.jpeg8_decode(picture)  # type: ignore[arg-type]
    if frame.marker not in _ARITHMETIC and np.all(samples[-1, -1] == 1 << (bits - 1)):
        del samples
        return _decode_unless_short(picture[:-2])
    return samples


def _decode_open(data: memoryview, frame: Segment, last_scan: Segment) -> Samples:
    """With no end marker, the last scan runs on into whatever was appended, up to a marker."""
    stop = _ANY_MARKER.search(data, last_scan.start + 4 + len(last_scan.body))
    coded = bytes(data[: stop.start() if stop else None])
    if stop and frame.marker in _ARITHMETIC:
        return imagecodecs.jpeg8_decode(coded + b"\xff\xd9")
    if coded.endswith(bytes(256)):
        # An interrupted download often leaves zeros, which would pass for picture data.
        coded = coded.rstrip(b"\0")
    # In picture data, a zero follows every 0xFF.
    return _decode_unless_short(memoryview(coded + b"\0" if coded[-1] == 0xFF else coded))


def _decode_unless_short(coded: memoryview) -> Samples:
    """If Huffman-coded data is whole, nothing that follows it can change the picture."""
    checksum = zlib.crc32(_decode_followed_by(coded, b"\0").data)
    samples = _decode_followed_by(coded, b"\xa5")
    if zlib.crc32(samples.data) != checksum:
        raise cut_short("JPEG")
    return samples


def _decode_followed_by(coded: memoryview, filler: bytes) -> Samples:
    restarts = b"".join(filler * 64 + bytes([0xFF, 0xD0 + number]) for number in range(8))
    return imagecodecs.jpeg8_decode(b"".join([coded, restarts, filler * 64, b"\xff\xd9"]))
