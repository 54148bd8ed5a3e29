"""Starts the system's Chromium, and throttles it for tests. Benchmarks use link.py."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, CDPSession, Page, sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_FLAGS = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-domain-reliability",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--force-color-profile=srgb",
    "--no-pings",
    # Every page is on loopback, so no name ever needs to be looked up.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)


@contextmanager
def chromium(*flags: str) -> Iterator[Browser]:
    path = next(filter(None, map(shutil.which, _NAMES)), None)
    if not path:
        raise FileNotFoundError("chromium is not on PATH; install the package `chromium`")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=[*_FLAGS, *flags])
        try:
            yield browser
        finally:
            browser.close()


def throttle(page: Page, bits_per_second: int, latency_ms: int) -> CDPSession:
    """The page's requests share one link, and each waits for the latency."""
    session = page.context.new_cdp_session(page)
    speed = bits_per_second / 8
    session.send("Network.enable")
    session.send(
        "Network.emulateNetworkConditions",
        {
            "offline": False,
            "latency": latency_ms,
            "downloadThroughput": speed,
            "uploadThroughput": speed,
        },
    )
    return session
