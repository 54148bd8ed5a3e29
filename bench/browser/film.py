"""Films a page's screen while it loads, and reads the milestones from the frames."""

import base64
import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np
from PIL import Image
from playwright.sync_api import Error, Page

from bench.browser.website import Grid
from bmmv.score import Samples


class Frame(NamedTuple):
    seconds: float
    """From the start of navigation."""
    png: bytes

    def image(self) -> Image.Image:
        return Image.open(io.BytesIO(self.png)).convert("RGB")


class Milestones(NamedTuple):
    """The seconds until the last box is this close to its last state."""

    shown: float
    """Within 25 dB, at an eighth of its width."""
    clear: float
    """Within 30 dB, at half its width."""
    final: float
    """Within 42 dB, at half its width."""


# The PSNR of each milestone, and by how much more a frame is reduced for it.
_TESTS = ((25, 4), (30, 1), (42, 1))


@contextmanager
def filming(page: Page, grid: Grid) -> Iterator[list[Frame]]:
    """Takes a frame at half size whenever the screen changes. The list is filled at the end."""
    session = page.context.new_cdp_session(page)
    events: list[dict[str, Any]] = []
    frames: list[Frame] = []

    def keep(event: dict[str, Any]) -> None:
        events.append(event)
        with suppress(Error):  # A frame may come as the tab closes.
            session.send("Page.screencastFrameAck", {"sessionId": event["sessionId"]})

    session.on("Page.screencastFrame", keep)
    width = grid.columns * grid.width // 2
    session.send("Page.startScreencast", {"format": "png", "maxWidth": width})
    yield frames
    session.send("Page.stopScreencast")
    start = page.evaluate("performance.timeOrigin") / 1000
    frames += sorted(
        Frame(event["metadata"]["timestamp"] - start, base64.b64decode(event["data"]))
        for event in events
    )


def milestones(frames: Sequence[Frame], grid: Grid) -> Milestones:
    """Each is the first frame from which on every box passes its test."""
    images = [frame.image() for frame in frames]

    def reached(decibels: float, reduction: int) -> float:
        boxes = [grid.boxes(np.asarray(image.reduce(reduction))) for image in images]
        index = len(frames) - 1
        while index and min(map(_psnr, boxes[index - 1], boxes[-1])) >= decibels:
            index -= 1
        return frames[index].seconds

    return Milestones(*(reached(*test) for test in _TESTS))


def _psnr(a: Samples, b: Samples) -> float:
    error = np.mean((a.astype(np.float32) - b) ** 2)
    return 10 * math.log10(255**2 / error) if error else math.inf
