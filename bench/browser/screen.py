"""Watches a page's screen while it loads."""

import base64
import io
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np
from PIL import Image
from playwright.sync_api import Browser, CDPSession, Page

from bmmv.score import Samples

_FRAME_WIDTH = 400
_TURN_SECONDS = 0.002


class Frame(NamedTuple):
    time: float
    """Seconds since 1970."""
    data: str


def pixels_of(encoded: str) -> Samples:
    return _decoded(base64.b64decode(encoded))


def screenshot(page: Page) -> Samples:
    """In the device's pixels."""
    return _decoded(page.screenshot())


def _decoded(file: bytes) -> Samples:
    with Image.open(io.BytesIO(file)) as image:
        return np.asarray(image.convert("RGB"))


@contextmanager
def filming(session: CDPSession) -> Iterator[list[Frame]]:
    """Collects a small frame whenever the screen changes."""
    frames: list[Frame] = []

    def keep(frame: dict[str, Any]) -> None:
        session.send("Page.screencastFrameAck", {"sessionId": frame["sessionId"]})
        frames.append(Frame(frame["metadata"]["timestamp"], frame["data"]))

    session.on("Page.screencastFrame", keep)
    session.send("Page.startScreencast", {"format": "png", "maxWidth": _FRAME_WIDTH})
    yield frames
    session.send("Page.stopScreencast")


@contextmanager
def slowed(browser: Browser, times: int) -> Iterator[None]:
    """Lets the browser's renderers run for only one turn in `times`.

    Chromium's own throttle slows just the main thread, where no picture is decoded.
    """
    processes = browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")["processInfo"]
    renderers = [process["id"] for process in processes if process["type"] == "renderer"]
    over = threading.Event()

    def take_turns() -> None:
        while times > 1 and not over.is_set():
            for order, turns in (signal.SIGSTOP, times - 1), (signal.SIGCONT, 1):
                for renderer in renderers:
                    with suppress(ProcessLookupError):
                        os.kill(renderer, order)
                time.sleep(turns * _TURN_SECONDS)

    thread = threading.Thread(target=take_turns)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()
