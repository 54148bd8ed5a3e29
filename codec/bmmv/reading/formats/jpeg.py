"""JPEG: 8 and 12 bits, Huffman and arithmetic, and the first picture of an MPO."""

import re
import struct
import zlib
from collections.abc import Iterator
from itertools import product, takewhile
from typing import NamedTuple

import imagecodecs
import numpy as np

from bmmv.errors import DamagedError, LimitError, UnsupportedError
from bmmv.reading.faults import cut_short
from bmmv.reading.orientation import from_exif
from bmmv.reading.stored import (
    GAIN_MAP_LOST,
    Header,
    Raster,
    Samples,
    span_of_bits,
)

# Each scan is a pass over the whole image, however few bytes it has. Encoders write about ten.
MAX_SCANS = 256
MAX_SEGMENTS = 65536

_SCAN, _END, _APP1, _APP2 = 0xDA, 0xD9, 0xE1, 0xE2
_FRAMES = {0xC0, 0xC1, 0xC2, 0xC3, 0xC9, 0xCA, 0xCB}
_HIERARCHICAL = {0xC5, 0xC6, 0xC7, 0xCD, 0xCE, 0xCF}
_PROGRESSIVE = {0xC2, 0xCA}
_ARITHMETIC = {0xC9, 0xCA, 0xCB}
_SCANS_LACKING = "the JPEG file ends before its last scans, and lacks their detail"
_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd9-\xfe]")
_PROFILE = b"ICC_PROFILE\0"
_GAIN_MAP = re.compile(rb"hdrgm:Version|urn:iso:std:iso:ts:21496")


class Segment(NamedTuple):
    marker: int
    start: int
    body: memoryview


def read_header(data: memoryview) -> Header:
    head = list(takewhile(lambda segment: segment.marker != _SCAN, _segments(data)))
    frame = next((each for each in head if each.marker in _FRAMES | _HIERARCHICAL), None)
    if frame is None:
        raise DamagedError("the JPEG file is damaged or cut short: it has no frame header")
    bits, height, width, components = struct.unpack_from(">BHHB", frame.body)
    if frame.marker in _HIERARCHICAL or components not in (1, 3, 4):
        raise UnsupportedError("a hierarchical JPEG, or one not grey, RGB or CMYK, cannot be read")

    def decode() -> Raster:
        raster = _decode_whole(data, frame, bits)
        if components == 4:
            # Photoshop stores inks inverted, and every other program has followed it.
            raster.space, raster.inverted = "cmyk", True
        pieces = sorted(bytes(body) for body in _bodies(head, _APP2, _PROFILE))
        raster.profile = b"".join(piece[2:] for piece in dict.fromkeys(pieces)) or None
        if any(_GAIN_MAP.search(each.body) for each in head if each.marker in (_APP1, _APP2)):
            raster.warnings.append(GAIN_MAP_LOST)
        return raster

    exif = next(_bodies(head, _APP1, b"Exif\0"), memoryview(b""))
    return Header(width, height, min(components, 3), decode, from_exif(exif[1:]))


def _segments(data: memoryview) -> Iterator[Segment]:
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


def _bodies(segments: list[Segment], marker: int, label: bytes) -> Iterator[memoryview]:
    for segment in segments:
        if segment.marker == marker and segment.body[: len(label)] == label:
            yield segment.body[len(label) :]


def _decode_whole(data: memoryview, frame: Segment, bits: int) -> Raster:
    """libjpeg paints whatever a file lacks in grey, so it is up to us to notice."""
    segments = list(_segments(data))
    scans = [segment.body for segment in segments if segment.marker == _SCAN]
    if len(scans) > MAX_SCANS:
        raise LimitError(f"the JPEG file has more than {MAX_SCANS} scans")
    has_all_scans = _scans_are_complete(frame, scans)
    if segments[-1].marker == _END:
        end = segments[-1].start
        samples = imagecodecs.jpeg8_decode(data[: end + 2])  # type: ignore[arg-type]
        if frame.marker not in _ARITHMETIC and np.all(samples[-1, -1] == 1 << (bits - 1)):
            del samples
            samples = _decode_unless_short(data[:end])
    elif has_all_scans:
        # An interrupted download often leaves zeros, which would pass for picture data.
        coded = memoryview(bytes(data).rstrip(b"\0")) if data[-256:] == bytes(256) else data
        samples = _decode_unless_short(coded[:-1] if coded[-1] == 0xFF else coded)
    else:
        raise cut_short("JPEG")
    return Raster(
        samples, span=span_of_bits(bits), warnings=[] if has_all_scans else [_SCANS_LACKING]
    )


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


def _scans_are_complete(frame: Segment, scans: list[memoryview]) -> bool:
    """Whether the last bit of each coefficient of each component has a scan."""
    missing = set(product(frame.body[6::3], range(64)))
    for scan in scans:
        if len(scan) < 6:
            return False
        first, last, precision = scan[-3:] if frame.marker in _PROGRESSIVE else (0, 63, 0)
        if not precision & 15:
            missing -= set(product(scan[1:-3:2], range(first, last + 1)))
    return not missing
