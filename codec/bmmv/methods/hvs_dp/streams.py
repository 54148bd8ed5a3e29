"""One stream for each level: its steps, its significance map, and its magnitudes."""

from collections.abc import Sequence

import numpy as np

from bmmv.errors import DamagedError
from bmmv.header import number
from bmmv.methods.hvs_dp import huffman, significance
from bmmv.methods.hvs_dp.statistics import STEPS
from bmmv.methods.paper_tools import zerotree
from bmmv.methods.paper_tools.arithmetic import (
    SymbolDecoder,
    SymbolEncoder,
    signed_symbols,
    signed_values,
)
from bmmv.methods.paper_tools.arrays import Flags, Integers
from bmmv.methods.paper_tools.blocks import LEVELS, SIDE
from bmmv.methods.paper_tools.pyramid import BLOCK_DEPTHS, Window, bands

_USED_CONTEXT, _STEP_CONTEXT, _TABLE_SIZE_CONTEXT, _CODE_LENGTH_CONTEXT = range(252, 256)
_MAX_LENGTH_BYTES = 5


def write(quantised: Integers, table: Integers, by_runs: bool) -> list[bytes]:
    """`quantised` is a pyramid, and `table` holds indices of STEPS as (channels, 8, 8)."""
    significant = quantised != 0
    symbols = zerotree.classify(significant, quantised < 0, LEVELS)
    write_map = significance.write_runs if by_runs else significance.write_trees
    streams = []
    for depth in range(LEVELS + 1):
        encoder = SymbolEncoder()
        _write_steps(encoder, table[:, depth == BLOCK_DEPTHS].ravel())
        write_map(encoder, symbols, depth)
        groups = []
        corner, in_level = _level(quantised.shape, depth)
        for values, found in zip(quantised[corner], significant[corner], strict=True):
            magnitudes = np.abs(values[found & in_level])
            lengths = huffman.code_lengths(magnitudes)
            encoder.write(len(lengths), _TABLE_SIZE_CONTEXT)
            encoder.write(lengths, _CODE_LENGTH_CONTEXT, huffman.MAX_CODE_BITS.bit_length())
            groups.append((magnitudes, lengths))
        arithmetic = encoder.finish()
        streams.append(number(len(arithmetic)) + arithmetic + huffman.pack(groups))
    return streams


def read(
    streams: Sequence[bytes], shape: tuple[int, int, int], by_runs: bool
) -> tuple[Integers, Integers]:
    """The quantised pyramid of `shape` and its table, with zeros for what has not arrived."""
    symbols, magnitudes = np.zeros(shape, np.uint8), np.ones(shape, np.int32)
    table = np.zeros((shape[0], SIDE, SIDE), np.int32)
    read_map = significance.read_runs if by_runs else significance.read_trees
    for depth, stream in enumerate(streams):
        arithmetic, codes = _separate(stream)
        decoder, reader = SymbolDecoder(arithmetic), huffman.Reader(codes)
        steps = table[:, depth == BLOCK_DEPTHS]
        table[:, depth == BLOCK_DEPTHS] = _read_steps(decoder, steps.size).reshape(steps.shape)
        read_map(decoder, symbols, depth)
        corner, in_level = _level(shape, depth)
        for values, known in zip(magnitudes[corner], symbols[corner], strict=True):
            lengths = _read_code_lengths(decoder)
            if not decoder.ended:
                found = (known >= zerotree.POSITIVE) & in_level
                values[found] = reader.read(int(found.sum()), lengths)
        if decoder.ended:  # the next level's zerotrees hang from this one's
            break
    corner, _ = _level(shape, len(streams) - 1)
    return magnitudes[corner] * zerotree.SIGNS[symbols[corner]], table


def _level(shape: tuple[int, ...], depth: int) -> tuple[Window, Flags]:
    """The corner of a pyramid that ends with this level, and the level's place in it."""
    height, width = (side >> LEVELS - depth for side in shape[1:])
    in_level = np.zeros((1, height, width), bool)
    for band in bands(shape, LEVELS):
        if band.depth == depth:
            in_level[band.window] = True
    return (slice(None), slice(height), slice(width)), in_level[0]


def _write_steps(encoder: SymbolEncoder, steps: Integers) -> None:
    encoder.write(steps > 0, _USED_CONTEXT, bits=1)
    encoder.write(signed_symbols(np.diff(steps[steps > 0], prepend=0)), _STEP_CONTEXT)


def _read_steps(decoder: SymbolDecoder, count: int) -> Integers:
    steps = decoder.read(count, _USED_CONTEXT, bits=1)
    used = signed_values(decoder.read(np.count_nonzero(steps), _STEP_CONTEXT)).cumsum()
    if np.any((used < 0) | (used >= len(STEPS))):
        raise DamagedError("a step of the quantisation table is out of range")
    steps[steps > 0] = used
    return steps


def _read_code_lengths(decoder: SymbolDecoder) -> Integers:
    (size,) = decoder.read(1, _TABLE_SIZE_CONTEXT)
    if size > huffman.SYMBOLS:
        raise DamagedError("a Huffman table has too many symbols")
    return decoder.read(size, _CODE_LENGTH_CONTEXT, huffman.MAX_CODE_BITS.bit_length())


def _separate(stream: bytes) -> tuple[bytes, bytes]:
    """The arithmetic-coded part, whose length stands first, and the Huffman codes."""
    length = 0
    for index, digit in enumerate(stream[:_MAX_LENGTH_BYTES]):
        length |= (digit & 0x7F) << 7 * index
        if digit < 0x80:
            return stream[index + 1 : index + 1 + length], stream[index + 1 + length :]
    return b"", b""
