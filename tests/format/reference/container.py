"""Headers, chunks and parts."""

import zlib
from dataclasses import dataclass

from .layout import stream_levels


class Reader:
    def __init__(self, data):
        self.rest = data

    def take(self, count):
        taken, self.rest = self.rest[:count], self.rest[count:]
        return taken

    def byte(self):
        if not self.rest:
            raise EOFError
        return self.take(1)[0]

    def signed(self, count):
        return int.from_bytes(self.take(count), "little", signed=True)

    def number(self):
        byte = self.byte()
        return byte if byte < 128 else byte - 128 + 128 * self.number()

    def numbers(self, count):
        return [self.number() for _ in range(count)]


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


def read_header(data):
    assert data[:5] == b"BMMV\1"
    length = data[5]
    assert zlib.crc32(data[: length - 4]).to_bytes(4, "little") == data[length - 4 : length]
    reader = Reader(data[6 : length - 4])
    method, packed = reader.take(2)
    assert method == 0
    width, height = reader.numbers(2)
    region = reader.numbers(4) if packed & 4 else None
    end = finished = length
    for _ in range(4):
        end += reader.number()
        finished = max(end, finished) + reader.number()
    channels, reduction = (packed & 3) + 1, packed >> 4
    return Header(length, channels, reduction, width, height, region, finished, reader.rest)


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
    while data:
        header = read_header(data)
        _read_chunks(Reader(data[header.length : header.part_length]), streams)
        data = data[header.part_length :]
    return header, streams
