"""Loads a page with one picture in Chromium, and watches the screen."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from playwright.sync_api import Browser, CDPSession, Page

from bench.browser.chromium import throttle
from bench.browser.contenders import Contender
from bench.browser.host import SCRIPT, Host
from bench.browser.screen import Frame, filming, pixels_of, screenshot
from bench.browser.sheet import LATENCY_MS
from bench.common.scorer import Scorer

GOOD_SCORE = 50
# Chromium repaints an unfinished <img> once a second.
_QUIET_SECONDS = 1.4
_PRECISION = 1.02


class Times(NamedTuple):
    """Seconds from the start of navigation."""

    first: float
    good: float


class Visit:
    """A page that shows one contender at its own size, on a screen of that size."""

    def __init__(self, browser: Browser, contender: Contender, shape: tuple[int, ...]) -> None:
        self._browser = browser
        self._contender = contender
        self._height, self._width = shape[:2]

    def bytes_to_good(self, scorer: Scorer) -> int:
        """The fewest bytes, within 2%, at which a screenshot has a good score."""

        def good(length: int) -> bool:
            with self._open(length) as (page, host):
                session = page.context.new_cdp_session(page)
                _watch(page, session, host.url, 0)
                shot = screenshot(session)
            return scorer.score(shot) >= GOOD_SCORE

        enough = len(self._contender.data)
        if not good(enough):
            raise SystemExit(f"all of the {self._contender.name} scores under {GOOD_SCORE}")
        if not good(round(enough / _PRECISION)):
            return enough
        too_few = enough // 64
        while enough > too_few * _PRECISION:
            middle = round((enough * too_few) ** 0.5)
            too_few, enough = (too_few, middle) if good(middle) else (middle, enough)
        return enough

    def times(self, length: int, bits_per_second: int, warm: bool) -> Times:
        """The host stalls after `length` bytes, so the screen's last change is the good picture."""
        with self._open(length) as (page, host):
            if warm:
                page.goto(f"{host.url}/earlier.html")
                page.wait_for_function("document.querySelector('bmmv-img').complete")
            page.goto(f"{host.url}/blank.html")
            session = throttle(page, bits_per_second, LATENCY_MS)
            frames = _watch(page, session, host.url, 8 * length / bits_per_second)
            start = page.evaluate("performance.timeOrigin") / 1000
        first = next(when for when, data in frames if pixels_of(data).min() < 255)
        good = next(when for when, data in frames if data == frames[-1][1])
        return Times(first - start, good - start)

    @contextmanager
    def _open(self, length: int) -> Iterator[tuple[Page, Host]]:
        _, suffix, data, _ = self._contender
        box = f'width="{self._width}" height="{self._height}" style="display:block"'
        element = (
            f"{SCRIPT}<bmmv-img {box} size=full src=%s></bmmv-img>" if suffix == "bmmv" else ""
        )
        blank = '<!doctype html><link rel="icon" href="data:,"><body style="margin:0">'
        page = blank + (element or f"<img {box} src=%s>")
        with Host() as host:
            host.files = {
                f"/images/photo.{suffix}": data,
                f"/earlier.{suffix}": data[:1000],
                "/page.html": (page % f"/images/photo.{suffix}").encode(),
                "/earlier.html": (page % f"/earlier.{suffix}").encode(),
                "/blank.html": blank.encode(),
            }
            host.allow(length)
            with self._browser.new_context(
                viewport={"width": self._width, "height": self._height}
            ) as context:
                yield context.new_page(), host


def _watch(page: Page, session: CDPSession, site: str, seconds: float) -> list[Frame]:
    """The frames of `seconds`, and then until the screen is still."""
    with filming(session) as frames:
        page.goto(f"{site}/page.html", wait_until="commit")
        # A cold decoder takes a second of a slow link before the picture's bytes start.
        busy_until = time.time() + (seconds + 1 if seconds else 0)
        while time.time() < max(busy_until, frames[-1].time if frames else 0) + _QUIET_SECONDS:
            page.wait_for_timeout(100)
    return frames
