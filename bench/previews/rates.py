"""New pictures a second over HTTP, beside libvips on two threads with no server at all."""

import itertools
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.client import HTTPConnection
from pathlib import Path

import pyvips

from bench.common.report import markdown_table
from bench.previews.subjects import saved
from bench.serve.peers import bmmv_server
from bmmv.methods.interface import Pixels
from bmmv.sizes import MAX_SIDE

_WIDTHS = (320, 640, 1000)
_QUALITY = 80
_CLIENTS, _THREADS = 4, 2
_RACES = {
    "JPEG": (f"fm=jpg&q={_QUALITY}", ".jpg"),
    "WebP": (f"fm=webp&q={_QUALITY}", ".webp"),
    "First answers of `auto=format`, beside WebP": ("auto=format", ".webp"),
}
Make = Callable[[str, int], bytes]


def report(photos: Sequence[Pixels], folder: Path, repeats: int) -> Iterator[str]:
    (source := folder / "photos").mkdir()
    names = [f"{number}.jpg" for number in range(len(photos))]
    for name, photo in zip(names, photos, strict=True):
        (source / name).write_bytes(saved(photo, "jpeg", quality=92))
    pyvips.cache_set_max(0)
    pyvips.concurrency_set(1)
    rows = []
    with bmmv_server(folder / "store", f"--source={source}") as server:
        for title, (query, suffix) in _RACES.items():
            ours = partial(_fetched, server.base_url.port, query)
            theirs = partial(_thumbnail, source, suffix)
            # In turns, so that a slow spell of the machine falls on both. The first warms up.
            _, *rounds = (
                (*_rate(ours, names, shift, _CLIENTS), *_rate(theirs, names, shift, _THREADS))
                for shift in range(repeats + 1)
            )
            rate, length, their_rate, their_length = map(
                statistics.median, zip(*rounds, strict=True)
            )
            ratio = statistics.median(each[0] / each[2] for each in rounds)
            cells = f"{rate:.0f}", f"{their_rate:.0f}", f"{ratio:.2f}"
            rows.append([title, *cells, f"{length / their_length:.2f}"])
    yield markdown_table(["", "bmmv, a second", "libvips", "Ratio", "Bytes over libvips'"], rows)


def _rate(make: Make, names: Sequence[str], shift: int, workers: int) -> tuple[float, float]:
    """At widths that were never asked for. The second figure is the bytes in all."""
    asked = list(itertools.product(names, (width - shift for width in _WIDTHS)))
    began = time.perf_counter()
    with ThreadPoolExecutor(workers) as pool:
        length = sum(pool.map(lambda each: len(make(*each)), asked))
    return len(asked) / (time.perf_counter() - began), length


def _fetched(port: int | None, query: str, name: str, width: int) -> bytes:
    """The client shares the cores with the server, so it is the lightest there is."""
    connection = HTTPConnection("127.0.0.1", port)
    connection.request(
        "GET", f"/i/{name}?w={width}&{query}", headers={"Accept": "image/avif,image/webp"}
    )
    with connection.getresponse() as reply:
        body = reply.read()
    connection.close()
    if reply.status != 200:
        raise SystemExit(f"{name} gave {reply.status}: {body.decode()}")
    return body


def _thumbnail(source: Path, suffix: str, name: str, width: int) -> bytes:
    image = pyvips.Image.thumbnail(str(source / name), width, height=MAX_SIDE)
    return bytes(image.write_to_buffer(suffix, Q=_QUALITY, keep="none"))
