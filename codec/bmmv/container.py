"""Writes a part: a header, and chunks that each continue one stream."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from bmmv.errors import BudgetError
from bmmv.header import Header, number
from bmmv.methods.interface import Coded, Shape
from bmmv.options import METHODS


class Chunk(NamedTuple):
    stream: int
    start: int
    """Where the data belongs in its stream."""
    data: bytes


def chunks_of(encoded: Coded) -> list[Chunk]:
    written: dict[int, int] = {}
    chunks = []
    for stream, data in encoded.chunks:
        chunks.append(Chunk(stream, written.get(stream, 0), data))
        written[stream] = chunks[-1].start + len(data)
    return chunks


def write_part(
    header: Header,
    chunks: Iterable[Chunk],
    ends: Sequence[int],
    finished: Sequence[int],
    max_bytes: int | None = None,
) -> bytes:
    """`ends` and `finished` count the chunks' data alone. What passes `max_bytes` is dropped."""
    body, marks = _frame(chunks, header.raw().stream_count, [*ends, *finished])
    stage_ends = np.maximum.accumulate(marks[:4])
    stage_finished = np.maximum.accumulate(np.maximum(marks[4:], stage_ends))
    stage_finished[max(0, 3 - header.reduction) :] = len(body)

    def pack(length: int) -> bytes:
        return replace(
            header,
            chunks_start=0,
            ends=tuple(np.minimum(stage_ends, length).tolist()),
            finished=tuple(np.minimum(stage_finished, length).tolist()),
        ).pack()

    length = len(body)
    if max_bytes is not None:
        least = len(pack(0))
        if max_bytes < least:
            raise BudgetError(max_bytes, least)
        length = min(length, max_bytes - least)
        while len(pack(length)) + length > max_bytes:
            length -= 1
    return pack(length) + body[:length]


def file_length(shape: Shape, encoded: Coded) -> int:
    """The length of the file that a paper's method would make, header and framing included."""
    header = Header(shape, METHODS[1], encoded.parameters)
    return len(write_part(header, chunks_of(encoded), encoded.ends, encoded.finished))


def _frame(
    chunks: Iterable[Chunk], stream_count: int, marks: Sequence[int]
) -> tuple[bytes, list[int]]:
    """The framed chunks, and the marks moved past the framing before them."""
    body = bytearray()
    positions = [0] * stream_count
    data_ends, framing = [0], [0]
    for stream, run in groupby((chunk for chunk in chunks if chunk.data), lambda c: c.stream):
        neighbours = list(run)
        start, data = neighbours[0].start, b"".join(chunk.data for chunk in neighbours)
        if start != positions[stream]:
            body += number(stream) + number(start)
        body += number(len(data) * stream_count + stream) + data
        positions[stream] = start + len(data)
        data_ends.append(data_ends[-1] + len(data))
        framing.append(len(body) - data_ends[-1])
    inside = np.minimum(marks, data_ends[-1])
    return bytes(body), (inside + np.take(framing, np.searchsorted(data_ends, inside))).tolist()
