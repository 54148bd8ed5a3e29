"""Has the core decode and draw a picture, on as many threads as it is worth."""

import ctypes
from collections import defaultdict
from functools import partial

import numpy as np

from bmmv import native
from bmmv.methods.interface import Pixels
from bmmv.sizes import Region
from bmmv.streams import Streams
from bmmv.threads import Task, run_tasks, thread_count

# Threads share short strips more evenly, and one thread starts fewer tall ones.
_SHARED_STRIP_ROWS, _STRIP_ROWS = 128, 512
# Threads decode this far below the strip that they draw, so that none waits for the last area.
_ROWS_AHEAD = 1024


def draw(
    streams: Streams,
    reduction: int,
    region: Region,
    threads: int | None,
    last: bool,
    forget: bool = False,
) -> Pixels:
    """`last` says that no more bytes will come. `forget` then frees each area once it is drawn.

    The work goes from the top down, so that later areas reuse the memory of those that were freed.
    """
    core, header = streams.core, streams.header
    x, y, width, height = region.reduced(reduction)
    channels = header.shape.channels
    pixels = np.empty((height, width, channels), np.uint8)
    threads = thread_count(threads, width * height)
    strip_rows, ahead = (_STRIP_ROWS, 0) if threads == 1 else (_SHARED_STRIP_ROWS, _ROWS_AHEAD)

    def needed_for(top: int, rows: int) -> list[int]:
        rows = min(rows, height - top)
        strip = Region(region.x, y + top << reduction, region.width, rows << reduction)
        return np.flatnonzero(header.needed_streams(reduction, strip)).tolist()

    def draw_strip(top: int) -> None:
        rect = ctypes.byref(native.Rect(x, y + top, width, min(strip_rows, height - top)))
        address = pixels[top].ctypes.data
        native.check(core.bmmv_decoder_draw(streams.handle, reduction, rect, channels, address))

    tasks: list[Task] = []
    # For each stream: the task that decodes it, and those that draw from it.
    decoding: dict[int, int] = {}
    readers: dict[int, list[int]] = defaultdict(list)
    for top in range(0, height, strip_rows):
        coming = needed_for(top, strip_rows + ahead)
        if forget:
            for stream in readers.keys() - coming:
                tasks.append(Task(partial(streams.forget, stream), readers.pop(stream)))
        for stream in coming:
            if stream not in decoding:
                parent = core.bmmv_decoder_parent(streams.handle, stream)
                after = [decoding[parent]] if stream else []
                decoding[stream] = len(tasks)
                tasks.append(Task(partial(streams.decode, stream, reduction, last), after))
        sources = needed_for(top, strip_rows) if ahead else coming
        for stream in sources:
            readers[stream].append(len(tasks))
        tasks.append(Task(partial(draw_strip, top), [decoding[stream] for stream in sources]))
    run_tasks(tasks, threads)
    return pixels
