"""Has the core decode and draw a picture, on as many threads as it is worth."""

import ctypes
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import pairwise, product

import numpy as np

from bmmv import native
from bmmv.methods.interface import Pixels
from bmmv.sizes import Region
from bmmv.streams import Streams
from bmmv.threads import Task, run_tasks, thread_count

# A picture is drawn in squares, so that few areas are held at a time. Drawing near an area's edge
# needs the next area too. Those edges lie on multiples of 128, so the squares' lie between them.
_SQUARE_SIDE, _SQUARE_OFFSET = 1024, 64
_ROWS_PER_THREAD = 128


def draw(
    streams: Streams,
    reduction: int,
    region: Region,
    threads: int | None,
    last: bool,
    forget: bool = False,
) -> Pixels:
    """`last` says that no more bytes will come. `forget` then frees each area once it is drawn."""
    core, header = streams.core, streams.header
    shown, channels = region.reduced(reduction), header.shape.channels
    pixels = np.empty((shown.height, shown.width, channels), np.uint8)
    threads = thread_count(threads, shown.width * shown.height)

    def draw_piece(piece: Region) -> None:
        target = pixels[piece.y - shown.y :, piece.x - shown.x :][: piece.height, : piece.width]
        drawn = target if target.flags.c_contiguous else np.empty(target.shape, np.uint8)
        rect, address = ctypes.byref(native.Rect(*piece)), drawn.ctypes.data
        native.check(core.bmmv_decoder_draw(streams.handle, reduction, rect, channels, address))
        target[:] = drawn

    sources = {}
    for piece in _pieces(shown, _SQUARE_SIDE if threads == 1 else _ROWS_PER_THREAD):
        at_full_size = Region(*(number << reduction for number in piece))
        sources[piece] = np.flatnonzero(header.needed_streams(reduction, at_full_size)).tolist()
    last_piece = {stream: piece for piece, needed in sources.items() for stream in needed}

    tasks: list[Task] = []
    # For each stream: the task that decodes it, and those that draw from it.
    decoding: dict[int, int] = {}
    readers: dict[int, list[int]] = defaultdict(list)
    for piece, needed in sources.items():
        for stream in needed:
            if stream not in decoding:
                parent = core.bmmv_decoder_parent(streams.handle, stream)
                after = [decoding[parent]] if stream else []
                decoding[stream] = len(tasks)
                tasks.append(Task(partial(streams.decode, stream, reduction, last), after))
        for stream in needed:
            readers[stream].append(len(tasks))
        tasks.append(Task(partial(draw_piece, piece), [decoding[stream] for stream in needed]))
        for stream in needed:
            if forget and last_piece[stream] == piece:
                tasks.append(Task(partial(streams.forget, stream), readers[stream]))
    run_tasks(tasks, threads)
    return pixels


def _pieces(shown: Region, most_rows: int) -> Iterator[Region]:
    rows, columns = _spans(shown.y, shown.height), _spans(shown.x, shown.width)
    for (top, bottom), (left, right) in product(rows, columns):
        for y in range(top, bottom, most_rows):
            yield Region(left, y, right - left, min(most_rows, bottom - y))


def _spans(start: int, length: int) -> list[tuple[int, int]]:
    first = start - start % 128 + _SQUARE_SIDE - _SQUARE_OFFSET
    return list(pairwise([start, *range(first, start + length, _SQUARE_SIDE), start + length]))
