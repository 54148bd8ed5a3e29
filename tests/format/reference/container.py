"""Headers, chunks and parts."""

import zlib
from dataclasses import dataclass

from .fields import Reader
from .layout import stream_levels
from .sharp import sheet_spans

DISPLAY_P3, SHARP_LAYER, THRIFT = 1, 2, 4


@dataclass
class Header:
    length: int
    channels: int
    reduction: int
    width: int
    height: int
    region: list | None
    part_length: int
    parameters: bytes
    features: int


def read_header(data):
    assert data[:5] in (b"BMMV\1", b"BMMV\2")
    length = data[5]
    assert zlib.crc32(data[: length - 4]).to_bytes(4, "little") == data[length - 4 : length]
    reader = Reader(data[6 : length - 4])
    features = reader.number() if data[4] > 1 else 0
    assert features <= DISPLAY_P3 + SHARP_LAYER + THRIFT
    method, packed = reader.take(2)
    assert method == 0
    width, height = reader.numbers(2)
    region = reader.numbers(4) if packed & 4 else None
    end = finished = length
    for _ in range(4):
        end += reader.number()
        finished = max(end, finished) + reader.number()
    channels, reduction = (packed & 3) + 1, packed >> 4
    return Header(
        length, channels, reduction, width, height, region, finished, reader.rest, features
    )


def _read_chunks(reader, streams):
    positions = [0] * len(streams)
    try:
        while True:
            length, index = divmod(reader.number(), len(streams))
            if length == 0:
                positions[index] = reader.number()
                assert positions[index] <= len(streams[index])
            chunk = reader.take(length)
            streams[index] += chunk[len(streams[index]) - positions[index] :]
            positions[index] += len(chunk)
    except EOFError:
        return


def read_file(data):
    """The last header, and the bytes of each stream."""
    header = read_header(data)
    streams = [b"" for _ in stream_levels(header.width, header.height)]
    if header.features & SHARP_LAYER:
        streams += [b"" for _ in sheet_spans(header.width, header.height)]
    while data:
        header = read_header(data)
        _read_chunks(Reader(data[header.length : header.part_length]), streams)
        data = data[header.part_length :]
    return header, streams
