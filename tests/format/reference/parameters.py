"""The default method's part of the header."""

from dataclasses import dataclass

from .container import THRIFT
from .fields import Reader

STANDARD_MATRIX = [[74, 107, -15], [74, -41, -7], [74, -39, 120]]
STANDARD_GAINS = [
    [-2, -1, 4, 5, 5, 5, -1, -1],
    [-5, -2, -1, 0, 1, 3, -1, -1],
    [-5, -3, -2, -1, 3, 3, -1, -1],
]
THRIFTY_GAINS = [
    [0, 2, 4, 5, 5, 5, -1, 0],
    [-3, -1, -1, 0, 0, 2, -1, -1],
    [-4, -3, -3, -2, 0, 1, -1, -1],
]


@dataclass
class Parameters:
    lossless: bool
    block_side: int
    filter_plane: int
    means: list
    matrix: list
    gains: list
    roi: list | None
    thrifty: bool

    def gain(self, channel, level, diagonal=False):
        entries = self.gains[channel]
        return entries[min(level, 6) - 1] + (entries[6 if level == 1 else 7] if diagonal else 0)


def _read_gains(reader):
    return [nibble - 8 for byte in reader.take(4) for nibble in (byte & 15, byte >> 4)]


def read_parameters(header):
    reader = Reader(header.parameters)
    flags = reader.byte()
    lossless, standard = bool(flags & 1), bool(flags & 16)
    colours = 3 if header.channels >= 3 else 1
    means = [reader.signed(2) for _ in range(header.channels)]
    matrix, thrifty = STANDARD_MATRIX, bool(header.features & THRIFT)
    if colours == 3 and not lossless and (thrifty or not standard):
        matrix = [[reader.signed(1) for _ in range(3)] for _ in range(3)]
    gains = (THRIFTY_GAINS if thrifty else STANDARD_GAINS)[:colours] if standard else []
    while len(gains) < header.channels:
        gains.append([0] * 8 if lossless else _read_gains(reader))
    roi = reader.numbers(4) if flags & 2 else None
    assert not reader.rest
    block_side = (0, 16, 32, 64)[flags >> 2 & 3]
    return Parameters(lossless, block_side, flags >> 5, means, matrix, gains, roi, thrifty)
