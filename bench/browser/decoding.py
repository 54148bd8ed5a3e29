"""The speed of the WebAssembly decoder against the native one, on one thread."""

import functools
from collections.abc import Sequence
from pathlib import Path

from playwright.sync_api import Browser

import bmmv
from bench.browser.host import Host
from bench.common.images import load
from bench.common.report import markdown_table
from bench.common.timing import Stopwatch

_REPEATS = 5

# Through the viewer's own worker, so the time includes the messages and making an RGBA bitmap.
_SECONDS_IN_BROWSER = """async (repeats) => {
  const { Decoder } = await import("/static/viewer/decoder.js");
  const file = new Uint8Array(await (await fetch("/photo.bmmv")).arrayBuffer());
  const seconds = [];
  while (seconds.length < repeats) {
    const decoder = new Decoder();
    await decoder.feed(file.slice(0, 1));
    const start = performance.now();
    const { header } = await decoder.feed(file.slice(1));
    (await decoder.draw(0, header.region)).close();
    seconds.push((performance.now() - start) / 1000);
    decoder.close();
  }
  return seconds;
}"""


def report(browser: Browser, paths: Sequence[Path]) -> str:
    megapixels = native = best = first = 0.0
    for path in paths:
        pixels = load(path)
        area = pixels.shape[0] * pixels.shape[1]
        data = bmmv.encode(pixels, max_bytes=area // 8)
        with Host() as host, browser.new_context() as context:
            host.files = {"/page.html": b"<!doctype html>", "/photo.bmmv": data}
            page = context.new_page()
            page.goto(f"{host.url}/page.html")
            seconds: list[float] = page.evaluate(_SECONDS_IN_BROWSER, _REPEATS)
        decode = functools.partial(bmmv.decode, data, threads=1)
        native += Stopwatch(_REPEATS).best({"native": decode})["native"]
        megapixels += area / 1e6
        best += min(seconds)
        first += seconds[0]
    totals = {
        f"Native, one thread, best of {_REPEATS}": native,
        f"WebAssembly, best of {_REPEATS}": best,
        "WebAssembly, a page's first picture": first,
    }
    return markdown_table(
        ["Decoder, at 1 bit per pixel", "Megapixels a second", "Against native"],
        [[name, f"{megapixels / t:.1f}", f"{native / t:.2f}×"] for name, t in totals.items()],
    )
