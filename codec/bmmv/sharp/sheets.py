"""Has the core code the sheets of the sharp layer."""

import ctypes
from functools import partial

from bmmv import native
from bmmv.header import Header, number
from bmmv.methods.interface import Pixels, Shape
from bmmv.sharp.classifier import Mask
from bmmv.threads import Task, run_tasks, thread_count
from bmmv.versions import Feature

_CODER_LEAD = 4


class _Source(ctypes.Structure):
    _fields_ = (
        ("pixels", ctypes.c_void_p),
        ("photo_blocks", ctypes.c_void_p),
        ("step", ctypes.c_int32),
    )


def code_sheets(pixels: Pixels, photos: Mask, step: int, threads: int | None) -> dict[int, bytes]:
    """Each sheet's stream, by its number. Colours lie about `step` quarters of a sample apart."""
    core, shape = native.core(), Shape(*pixels.shape)
    first = Header(shape, "bmmv", b"").raw().stream_count
    raw = Header(shape, "bmmv", b"", features=Feature.SHARP_LAYER).raw()
    source = _Source(pixels.ctypes.data, photos.ctypes.data, step)
    streams = dict.fromkeys(range(first, raw.stream_count), b"")

    def code_sheet(stream: int) -> None:
        output = native.Buffer()
        try:
            pointers = ctypes.byref(source), ctypes.byref(output)
            native.check(core.bmmv_sharp_encode(ctypes.byref(raw), stream - first, *pointers))
            coded = output.copy()[_CODER_LEAD:]
        finally:
            core.bmmv_release(output.bytes)
        streams[stream] = number(len(coded)) + coded

    tasks = [Task(partial(code_sheet, stream)) for stream in streams]
    run_tasks(tasks, min(thread_count(threads, shape.width * shape.height), len(tasks)))
    return streams
