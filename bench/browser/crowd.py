"""What a page of 200 images costs: the viewer's bytes, its workers and the main thread."""

import json
from collections.abc import Sequence
from pathlib import Path

from playwright.sync_api import Browser

import bmmv
from bench.browser.host import SCRIPT, STATIC, Host, as_sent
from bench.common.images import load
from bench.common.report import markdown_table

_COUNT = 200
_SCROLL_UNTIL_LOADED = """async () => {
  await customElements.whenDefined("bmmv-img");
  for (const element of document.querySelectorAll("bmmv-img")) {
    element.scrollIntoView();
    do await new Promise(requestAnimationFrame);
    while (!element.complete);
    if (!element.naturalWidth) throw new Error(`${element.src} failed`);
  }
}"""


def report(browser: Browser, paths: Sequence[Path]) -> str:
    files = [bmmv.encode(load(path)) for path in paths]
    shares = [len(bmmv.cut(data, size="1/64")) / len(data) for data in files]
    prefixes = [bmmv.info(data).stages[0].finished / len(data) for data in files]
    with Host() as host, browser.new_context() as context:
        host.files = {f"/{index}.bmmv": files[index % len(files)] for index in range(_COUNT)}
        tags = [
            f'<bmmv-img src="{name}" width="240" height="160"></bmmv-img>' for name in host.files
        ]
        host.files["/page.html"] = f"<!doctype html>{SCRIPT}{''.join(tags)}".encode()
        page = context.new_page()
        loaded: set[str] = set()
        page.on("request", lambda request: loaded.add(request.url.partition("/static/")[2]))
        browser.start_tracing(page=page, categories=["toplevel"])
        page.goto(f"{host.url}/page.html")
        page.evaluate(_SCROLL_UNTIL_LOADED)
        workers = len(page.workers)
        wall, processor = _longest_task_ms(browser.stop_tracing())
    weights = {name: len(as_sent(STATIC / name)) for name in loaded - {""}}
    return markdown_table(
        ["What", "Measured"],
        [
            ["Element, worker and WebAssembly, gzipped", f"{sum(weights.values()) / 1000:.1f} kB"],
            ["WebAssembly alone, gzipped", f"{weights['bmmv.wasm'] / 1000:.1f} kB"],
            ["Share of the file for an eighth of the width: cut", _spread(shares)],
            ["The same from a static host: prefix", _spread(prefixes)],
            [f"Workers for a page of {_COUNT} images", str(workers)],
            ["Longest task on its main thread, while loading and scrolling", f"{wall:.0f} ms"],
            ["The same in processor time", f"{processor:.0f} ms"],
        ],
    )


def _spread(shares: Sequence[float]) -> str:
    return f"{sum(shares) / len(shares):.1%} on average, {max(shares):.1%} at most"


def _longest_task_ms(trace: bytes) -> list[float]:
    events = json.loads(trace)["traceEvents"]
    main_threads = {
        (event["pid"], event["tid"])
        for event in events
        if event["name"] == "thread_name" and event["args"]["name"] == "CrRendererMain"
    }
    tasks = [event for event in events if (event["pid"], event["tid"]) in main_threads]
    return [max(task.get(clock, 0) for task in tasks) / 1000 for clock in ("dur", "tdur")]
