"""From frames to an animated file."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bmmv_server.drawing.animations import avif
from bmmv_server.drawing.animations.reading import Timed
from bmmv_server.drawing.encoders.format import LARGE_PIXELS, Writing, saved
from bmmv_server.drawing.pixels import as_image, has_alpha
from bmmv_server.drawing.vips import to_vips, vips

_GIF_TICK, _LEAST_GIF_DELAY, _MOST_GIF_DELAY = 10, 20, 655_350


def write_animation(frames: Sequence[Timed], plays: int, name: str, writing: Writing) -> bytes:
    mode = "RGBA" if any(has_alpha(frame.pixels) for frame in frames) else "RGB"
    plays = min(plays, avif.MOST_PLAYS)
    if name == "gif":
        return _gif(frames, mode, plays, writing)
    first, *others = (as_image(frame.pixels).convert(mode) for frame in frames)
    chroma = writing.chroma or "4:2:0"
    options: dict[str, dict[str, Any]] = {
        "webp": {
            "loop": plays,
            "quality": writing.quality,
            "lossless": writing.lossless,
            "method": 4,
        },
        "png": {"loop": plays},
        # The bytes of an AVIF depend on its threads, and every server must give the same.
        "avif": {"quality": writing.quality, "speed": 8, "subsampling": chroma, "max_threads": 1},
    }
    timing = {"save_all": True, "append_images": others, "duration": _delays(frames, 1, 1)}
    data = saved(first, name, writing, **timing, **options[name])
    return avif.undated(avif.with_plays(data, plays)) if name == "avif" else data


def _gif(frames: Sequence[Timed], mode: str, plays: int, writing: Writing) -> bytes:
    """libvips writes only what changes from frame to frame, and cuts alpha at half."""
    pages = [to_vips(np.asarray(as_image(frame.pixels).convert(mode))) for frame in frames]
    strip = vips().Image.arrayjoin(pages, across=1).copy()
    delays = [min(each, _MOST_GIF_DELAY) for each in _delays(frames, _GIF_TICK, _LEAST_GIF_DELAY)]
    strip.set_type(vips().GValue.array_int_type, "delay", delays)
    strip.set_type(vips().GValue.gint_type, "loop", plays)
    # The lower effort takes a quarter of the time, for coarser colours and a tenth more bytes.
    effort = 3 if strip.width * strip.height > LARGE_PIXELS else 7
    data: bytes = strip.gifsave_buffer(page_height=pages[0].height, effort=effort)
    return data[:-1] + _gif_comment(writing.notices.comment()) + data[-1:]


def _gif_comment(text: bytes) -> bytes:
    blocks = (text[start : start + 255] for start in range(0, len(text), 255))
    return text and b"\x21\xfe" + b"".join(bytes([len(each)]) + each for each in blocks) + b"\0"


def _delays(frames: Sequence[Timed], tick: int, least: int) -> list[int]:
    """Each rounding is made up for by the next, so that the total time is kept."""
    delays, behind = [], 0.0
    for frame in frames:
        behind += frame.milliseconds
        delays.append(max(round(behind / tick) * tick, least))
        behind -= delays[-1]
    return delays
