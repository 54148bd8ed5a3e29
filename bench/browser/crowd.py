"""What a page of 200 images costs: the viewer's bytes, its workers and the main thread."""

import gzip
import json
from collections.abc import Callable, Sequence
from pathlib import Path

import imagecodecs
from playwright.sync_api import Browser

import bmmv
from bench.browser.host import SCRIPT, STATIC, Host
from bench.common.images import load
from bench.common.report import markdown_table

_COUNT = 200
_PACKERS: dict[str, Callable[[bytes], bytes | bytearray]] = {
    "gzip -9": gzip.compress,
    "Zopfli, the server's gzip": imagecodecs.zopfli_encode,
    "Brotli, as the server sends them": lambda file: imagecodecs.brotli_encode(file, level=11),
}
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
    viewer = [(STATIC / name).read_bytes() for name in sorted(loaded - {""})]
    return markdown_table(
        ["What", "Measured"],
        [
            *(
                [f"Script and decoder, by {name}", _sum([len(pack(file)) for file in viewer])]
                for name, pack in _PACKERS.items()
            ),
            [f"Workers for a page of {_COUNT} images", str(workers)],
            ["Longest task on its main thread, while loading and scrolling", f"{wall:.0f} ms"],
            ["The same in processor time", f"{processor:.0f} ms"],
        ],
    )


def _sum(lengths: Sequence[int]) -> str:
    terms = " + ".join(f"{length / 1000:.1f}" for length in lengths)
    return f"{terms} = {sum(lengths) / 1000:.1f} kB"


def _longest_task_ms(trace: bytes) -> list[float]:
    events = json.loads(trace)["traceEvents"]
    main_threads = {
        (event["pid"], event["tid"])
        for event in events
        if event["name"] == "thread_name" and event["args"]["name"] == "CrRendererMain"
    }
    tasks = [event for event in events if (event["pid"], event["tid"]) in main_threads]
    return [max(task.get(clock, 0) for task in tasks) / 1000 for clock in ("dur", "tdur")]
