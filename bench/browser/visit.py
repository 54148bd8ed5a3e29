"""One filmed visit to a page."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from playwright.sync_api import Browser, Page

from bench.browser.film import Frame, filming
from bench.browser.website import BLANK_PATH, Grid, Site

_STILL_MS = 300
_TURN_SECONDS = 0.002
_COUNT_ENDS = """window.ends = [];
for (const type of ["load", "error"]) {
  document.addEventListener(type, ({ target }) => {
    if (!/img$/.test(target.localName) || target.getAttribute("loading") === "lazy") return;
    ends.push(type);
    window.check?.();
  }, true);
}"""
_UNTIL_LOADED = """(count) => new Promise((resolve, reject) => {
  window.check = () => {
    if (ends.includes("error")) reject("a picture failed");
    else if (ends.length >= count) resolve();
  };
  check();
})"""


@contextmanager
def new_tab(browser: Browser, site: Site, grid: Grid) -> Iterator[Page]:
    """With an empty cache. Its renderer is running, but has no connection through the link."""
    width, height = grid.columns * grid.width, grid.rows * grid.height
    with browser.new_context(viewport={"width": width, "height": height}) as context:
        page = context.new_page()
        page.add_init_script(_COUNT_ENDS)
        page.goto(f"https://127.0.0.1:{site.edge.ports['HTTP/2']}{BLANK_PATH}")
        page.wait_for_timeout(_STILL_MS)
        yield page


def load(page: Page, url: str, grid: Grid) -> None:
    page.goto(url, wait_until="commit")
    page.evaluate(_UNTIL_LOADED, grid.on_screen)
    page.wait_for_timeout(_STILL_MS)


def filmed(page: Page, url: str, grid: Grid, slowdown: int = 1) -> list[Frame]:
    assert page.context.browser
    with filming(page, grid) as frames, _slowed(page.context.browser, slowdown):
        load(page, url, grid)
    return frames


@contextmanager
def _slowed(browser: Browser, times: int) -> Iterator[None]:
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
