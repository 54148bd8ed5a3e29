"""A page of pictures in boxes of one size, and what a visit to it takes."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from playwright.sync_api import Browser, Page

from bench.browser.chromium import throttle
from bench.browser.host import SCRIPT, Host
from bench.browser.screen import filming, pixels_of, screenshot, slowed
from bmmv.score import Samples

LATENCY_MS = 150
_PAGE_WIDTH = 1200
_STILL_MS = 500
_BLANK = '<!doctype html><link rel="icon" href="data:,">'
_PRELOAD = '<link rel="preload" as="fetch" crossorigin href="{}">'
_COUNT_ENDS = """window.ended = (count) => new Promise((resolve) => {
  window.check = () => ends >= count && resolve();
  check();
});
window.ends = 0;
for (const type of ["load", "error"]) {
  document.addEventListener(type, ({ target }) => {
    if (/img$/.test(target.localName)) ends++, window.check?.();
  }, true);
}"""


class Conditions(NamedTuple):
    bits_per_second: int = 1_600_000
    density: int = 1
    slowdown: int = 1
    latency_ms: int = LATENCY_MS


class Times(NamedTuple):
    """Seconds from the start of navigation until all boxes show something, and their last."""

    first: float
    final: float


@dataclass(frozen=True)
class Sheet:
    addresses: Sequence[str]
    width: int
    """Of each box, in CSS pixels. Its shape is 3:2."""
    density: int
    preloaded: bool = False
    warm: bool = False
    """The script and the decoder are in the browser's cache."""

    def shots(self, browser: Browser, host: Host) -> tuple[list[Samples], int]:
        """What each box shows in the end, and the bytes of pictures that the host sent."""
        with self._opened(browser, host) as page:
            before = host.sent
            self._visit(page, host)
            return self._boxes(screenshot(page)), host.sent - before

    def times(self, browser: Browser, host: Host, conditions: Conditions) -> Times:
        with self._opened(browser, host) as page:
            session = throttle(page, conditions.bits_per_second, conditions.latency_ms)
            with slowed(browser, conditions.slowdown), filming(session) as frames:
                self._visit(page, host)
            start = page.evaluate("performance.timeOrigin") / 1000
        first = next(
            frame
            for frame in frames
            if all(box[2:-2, 2:-2].min() < 255 for box in self._boxes(pixels_of(frame.data)))
        )
        final = next(frame for frame in frames if frame.data == frames[-1].data)
        return Times(first.time - start, final.time - start)

    @property
    def _grid(self) -> tuple[int, int]:
        columns = min(_PAGE_WIDTH // self.width, len(self.addresses))
        return columns, math.ceil(len(self.addresses) / columns)

    def _boxes(self, screen: Samples) -> list[Samples]:
        columns, rows = self._grid
        height, width = screen.shape[0] / rows, screen.shape[1] / columns
        places = [divmod(index, columns) for index in range(len(self.addresses))]
        return [
            screen[int(y * height) : int((y + 1) * height), int(x * width) : int((x + 1) * width)]
            for y, x in places
        ]

    def _html(self) -> str:
        name = "bmmv-img" if self.addresses[0].endswith(".bmmv") else "img"
        head = SCRIPT if name == "bmmv-img" else ""
        if self.preloaded:
            wanted = [f"{address}?width={self.width * self.density}" for address in self.addresses]
            head += "".join(map(_PRELOAD.format, ["/static/bmmv.wasm", *wanted]))
        box = f'width="{self.width}" height="{self.width * 2 // 3}" style="float: left"'
        tags = "".join(f'<{name} src="{address}" {box}></{name}>' for address in self.addresses)
        return f'{_BLANK}{head}<body style="margin: 0">{tags}'

    def _visit(self, page: Page, host: Host) -> None:
        page.goto(f"{host.url}/page.html", wait_until="commit")
        page.evaluate("(count) => ended(count)", len(self.addresses))
        page.wait_for_timeout(_STILL_MS)

    @contextmanager
    def _opened(self, browser: Browser, host: Host) -> Iterator[Page]:
        columns, rows = self._grid
        host.files["/page.html"] = self._html().encode()
        host.files["/blank.html"] = _BLANK.encode()
        with browser.new_context(
            viewport={"width": columns * self.width, "height": rows * self.width * 2 // 3},
            device_scale_factor=self.density,
        ) as context:
            page = context.new_page()
            page.add_init_script(_COUNT_ENDS)
            if self.warm:
                self._visit(page, host)
            page.goto(f"{host.url}/blank.html")
            page.wait_for_timeout(_STILL_MS)
            yield page
