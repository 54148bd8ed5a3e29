"""Has the core decode and draw a picture, on as many threads as it is worth."""

import ctypes
from functools import partial

import numpy as np

from bmmv import native
from bmmv.methods.interface import Pixels
from bmmv.sizes import Region
from bmmv.streams import Streams
from bmmv.threads import Task, run_tasks, thread_count

_STRIP_ROWS = 128


def draw(
    streams: Streams, reduction: int, region: Region, threads: int | None, last: bool
) -> Pixels:
    """`last` says that no more bytes will come, so that working memory can be freed early."""
    core, header = streams.core, streams.header
    x, y, width, height = region.reduced(reduction)
    channels = header.shape.channels
    pixels = np.empty((height, width, channels), np.uint8)
    threads = thread_count(threads, width * height)

    def advance(stream: int) -> None:
        if stream not in streams.closed:
            native.check(core.bmmv_decoder_advance(streams.handle, stream, last))
        if last:
            streams.closed.add(stream)
            native.check(core.bmmv_decoder_keep_only(streams.handle, stream, reduction))

    def draw_rows(top: int, rows: int) -> None:
        rect, address = ctypes.byref(native.Rect(x, y + top, width, rows)), pixels[top].ctypes.data
        native.check(core.bmmv_decoder_draw(streams.handle, reduction, rect, channels, address))

    needed = np.flatnonzero(header.needed_streams(reduction, region)).tolist()
    task_of = {stream: index for index, stream in enumerate(needed)}
    tasks = []
    for stream in needed:
        parent = core.bmmv_decoder_parent(streams.handle, stream)
        tasks.append(Task(partial(advance, stream), [task_of[parent]] if stream else []))
    strip_rows = height if threads == 1 else _STRIP_ROWS
    for top in range(0, height, strip_rows):
        rows = min(strip_rows, height - top)
        strip = Region(region.x, y + top << reduction, region.width, rows << reduction)
        sources = np.flatnonzero(header.needed_streams(reduction, strip)).tolist()
        tasks.append(Task(partial(draw_rows, top, rows), [task_of[s] for s in sources]))
    run_tasks(tasks, threads)
    return pixels
