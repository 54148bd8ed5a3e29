"""Resizing a folder of photos under load, beside thumbor and ipx."""

import io
import os
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import httpx
from PIL import Image

from bench.common.images import load
from bench.common.report import markdown_table
from bench.serve.load import Target, begin_load, end_load
from bench.serve.peers import bmmv_server, free_port, running

_QUALITY = 80
_WIDTHS = (320, 640, 1000)
_CLIENTS = 4
_ROUNDS = 5
_SETTLING_SECONDS = 1
_FORMATS = ("jpeg", "webp")
_THUMBOR = """
LOADER = "thumbor.loaders.file_loader"
FILE_LOADER_ROOT_PATH = "{photos}"
STORAGE = "thumbor.storages.no_storage"
RESULT_STORAGE = "thumbor.result_storages.file_storage"
RESULT_STORAGE_FILE_STORAGE_ROOT_PATH = "{results}"
RESULT_STORAGE_STORES_UNSAFE = True
QUALITY = {quality}
WEBP_QUALITY = {quality}
"""


class Rival(NamedTuple):
    client: httpx.Client
    url: Callable[[str, int, str], str]
    """Of a file, at a width, in a format."""


def beside_rivals(
    photos: Sequence[Path], folder: Path, seconds: int, thumbor: Path | None, ipx: Path | None
) -> str:
    (source := folder / "photos").mkdir()
    names = [f"{number}.jpg" for number in range(len(photos))]
    for name, photo in zip(names, photos, strict=True):
        Image.fromarray(load(photo)).save(source / name, quality=92)
    with ExitStack() as stack:
        rivals = dict(_started(stack, source, folder, thumbor, ipx))
        for rival in rivals.values():
            _measured(rival, names, 0, 1)
        # In turns, so that a slow spell of the machine falls on all of them.
        rounds = [
            [_measured(rival, names, number, seconds) for rival in rivals.values()]
            for number in range(1, _ROUNDS + 1)
        ]
    medians = [
        list(map(statistics.median, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True)
    ]
    ours = medians[0]
    rows = [
        [
            name,
            *(
                f"{its[n]:.1f} ({its[n] / ours[n]:.2f}×), {its[n + 1] / 1000:.0f} kB"
                for n in (0, 2)
            ),
            f"{its[4]:,.0f} ({its[4] / ours[4]:.2f}×)",
        ]
        for name, its in zip(rivals, medians, strict=True)
    ]
    header = ["Server", "New JPEGs a second", "New WebPs a second", "Repeats a second"]
    return markdown_table(header, rows)


def _started(
    stack: ExitStack, source: Path, folder: Path, thumbor: Path | None, ipx: Path | None
) -> Iterator[tuple[str, Rival]]:
    """Each may use every core."""
    ours = stack.enter_context(bmmv_server(folder / "rival-store", f"--source={source}"))
    yield (
        "bmmv",
        Rival(ours, lambda name, width, kind: f"/i/{name}?w={width}&q={_QUALITY}&fm={kind}"),
    )
    if thumbor:
        port, settings = free_port(), folder / "thumbor.conf"
        results = folder / "thumbor-results"
        settings.write_text(_THUMBOR.format(photos=source, results=results, quality=_QUALITY))
        flags = [f"--port={port}", f"--conf={settings}", f"--processes={os.cpu_count()}"]
        command = [str(thumbor), "--ip=127.0.0.1", *flags]
        client = stack.enter_context(running(command, port, folder / "thumbor.log"))
        yield (
            "thumbor",
            Rival(
                client, lambda name, width, kind: f"/unsafe/{width}x0/filters:format({kind})/{name}"
            ),
        )
    if ipx:
        port = free_port()
        command = [str(ipx), "serve", f"--dir={source}", f"--port={port}", "--host=127.0.0.1"]
        client = stack.enter_context(running(command, port, folder / "ipx.log"))
        yield (
            "ipx",
            Rival(client, lambda name, width, kind: f"/w_{width},q_{_QUALITY},f_{kind}/{name}"),
        )


def _measured(rival: Rival, names: Sequence[str], shift: int, seconds: int) -> list[float]:
    new = [figure for kind in _FORMATS for figure in _uncached(rival, names, shift, kind)]
    repeated = Target(rival.client, rival.url(names[0], 320, "jpeg"), {})
    rate = end_load(begin_load(repeated, seconds)).rate
    # A server with no cache still works on wrk's last requests, which would slow the next one.
    time.sleep(_SETTLING_SECONDS)
    return [*new, rate]


def _uncached(rival: Rival, names: Sequence[str], shift: int, kind: str) -> tuple[float, float]:
    """Pictures a second at widths that were never asked for, and their mean length."""

    def fetch(asked: tuple[str, int]) -> int:
        body = rival.client.get(rival.url(*asked, kind)).raise_for_status().content
        picture = Image.open(io.BytesIO(body))
        if (picture.format, picture.width) != (kind.upper(), asked[1]):
            raise SystemExit(f"{rival.url(*asked, kind)} gave {picture.format} of {picture.size}")
        return len(body)

    asked = [(name, width - shift) for width in _WIDTHS for name in names]
    began = time.perf_counter()
    with ThreadPoolExecutor(_CLIENTS) as pool:
        lengths = list(pool.map(fetch, asked))
    return len(asked) / (time.perf_counter() - began), statistics.mean(lengths)
