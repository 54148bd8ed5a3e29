"""A first visit to a page with a hero, and to one with thumbnails, beside plain <img> pages."""

import dataclasses
import io
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import fmean, geometric_mean, median
from typing import NamedTuple

import httpx
import numpy as np
from PIL import Image, ImageOps
from playwright.sync_api import Browser

from bench.browser.contenders import RIVALS
from bench.browser.host import Host, Reply
from bench.browser.relay import Relay, running_server
from bench.browser.sheet import LATENCY_MS, Conditions, Sheet
from bench.common.images import load
from bench.common.report import markdown_table
from bmmv.score import Samples, Scorer

CONDITIONS = {
    "usual": Conditions(),
    "slow-link": Conditions(bits_per_second=400_000),
    "dense": Conditions(density=2),
    "slow-processor": Conditions(slowdown=4),
}
_HERO = (2040, 1200)
_THUMBNAIL = (900, 240)
"""The stored width, and that of the box."""
_THUMBNAILS = 15
_STATIC = "bmmv, static host"
# With this latency and no other limit, the seconds to a picture count its round trips.
_ONLY_LATENCY = Conditions(bits_per_second=10**9, latency_ms=1000)


class Result(NamedTuple):
    score: float
    bytes: float
    first: float
    final: float


class _Edge(Relay):
    """Answers repeats itself, as a CDN would, so every format comes from the same kind of host."""

    def __init__(self, server: httpx.Client) -> None:
        super().__init__(server.base_url)
        self.server = server
        self._replies: dict[str, Reply] = {}

    def answer(self, target: str, headers: Mapping[str, str]) -> Reply:
        # The relay would pass the viewer on uncompressed.
        if target in self.files or target.startswith("/static/"):
            return Host.answer(self, target, headers)
        if target not in self._replies:
            reply = self._replies[target] = super().answer(target, headers)
            if target.startswith("/images/"):
                reply.headers["cache-control"] = "no-store"
        return self._replies[target]


@contextmanager
def _edge() -> Iterator[_Edge]:
    with (
        tempfile.TemporaryDirectory() as store,
        running_server(Path(store), subprocess.DEVNULL) as server,
        _Edge(server) as edge,
    ):
        yield edge


def _fitted(pixels: Samples, width: int) -> Samples:
    """The middle of the picture, at 3:2."""
    size = (width, width * 2 // 3)
    return np.asarray(ImageOps.fit(Image.fromarray(pixels), size, Image.Resampling.LANCZOS))


def _thumbnails(paths: Sequence[Path]) -> list[Samples]:
    """Where the photos run out, they are used again, each time with less of their top left."""
    pictures = []
    for index in range(_THUMBNAILS):
        turn, place = divmod(index, len(paths))
        pixels = load(paths[place])
        top, left = (side * turn // (turn + 3) for side in pixels.shape[:2])
        pictures.append(_fitted(pixels[top:, left:], _THUMBNAIL[0]))
    return pictures


def _upload(edge: _Edge, pixels: Samples) -> str:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG", compress_level=1)
    image = edge.server.post("/images", content=file.getvalue()).raise_for_status().json()
    return f"/images/{image['id']}.bmmv"


def _measure(
    browser: Browser, pictures: Sequence[Samples], width: int, conditions: Conditions, repeats: int
) -> dict[str, Result]:
    """One page in every form."""
    density = conditions.density
    width = min(width, pictures[0].shape[1] // density)
    references = [_fitted(pixels, width * density) for pixels in pictures]
    scorers = [Scorer(reference) for reference in references]
    with _edge() as edge:

        def hosted(files: Sequence[bytes], suffix: str) -> Sheet:
            names = [f"/images/{len(edge.files) + index}.{suffix}" for index in range(len(files))]
            edge.files.update(zip(names, files, strict=True))
            return Sheet(names, width, density)

        def look(sheet: Sheet) -> tuple[list[float], int]:
            shots, sent = sheet.shots(browser, edge)
            return [scorer.score(shot) for scorer, shot in zip(scorers, shots, strict=True)], sent

        def like(sheet: Sheet, suffix: str) -> Sheet:
            aims = zip(references, scorers, look(sheet)[0], strict=True)
            return hosted([RIVALS[suffix].nearest(*aim).data for aim in aims], suffix)

        served = Sheet([_upload(edge, pixels) for pixels in pictures], width, density)
        preloaded = dataclasses.replace(served, preloaded=True)
        static = hosted([edge.server.get(path).content for path in served.addresses], "bmmv")
        sheets = {
            **{rival.name: like(served, suffix) for suffix, rival in RIVALS.items()},
            "bmmv": served,
            "bmmv, preloaded": preloaded,
            "bmmv, decoder cached": dataclasses.replace(served, warm=True),
            _STATIC: static,
            f"AVIF beside {_STATIC}": like(static, "avif"),
        }
        print(f"timing {len(pictures)} of {width} pixels", file=sys.stderr)
        looks = {name: look(sheet) for name, sheet in sheets.items()}
        # In turns, so that a slow spell of the machine falls on all pages alike.
        rounds = [
            [sheet.times(browser, edge, conditions) for sheet in sheets.values()]
            for _ in range(repeats)
        ]
        return {
            name: Result(fmean(scores), sent, *map(median, zip(*times, strict=True)))
            for (name, (scores, sent)), *times in zip(looks.items(), *rounds, strict=True)
        }


def round_trips(browser: Browser, paths: Sequence[Path]) -> str:
    with _edge() as edge:
        address = _upload(edge, _fitted(load(paths[0]), _THUMBNAIL[0]))
        counts = []
        for preloaded in False, True:
            sheet = Sheet([address], _THUMBNAIL[1], 1, preloaded)
            sheet.shots(browser, edge)
            counts.append(int(sheet.times(browser, edge, _ONLY_LATENCY).first) - 1)
    return "Round trips from the HTML to the first picture: {}; {} if preloaded.".format(*counts)


def _table(pages: Sequence[Mapping[str, Result]]) -> str:
    rows = []
    for name in [name for name in pages[0] if " beside " not in name]:
        ours = [page[name] for page in pages]
        avifs = [page.get(f"AVIF beside {name}", page["AVIF"]) for page in pages]
        ratios: dict[str, list[float]] = defaultdict(list)
        for result, avif in zip(ours, avifs, strict=True):
            ratios["bytes"].append(result.bytes / avif.bytes)
            ratios["first"].append(result.first / avif.final)
            ratios["final"].append(result.final / avif.final)
        score, size, first, final = map(fmean, zip(*ours, strict=True))
        figures = [f"{size / 1000:.0f} kB", f"{first:.2f} s", f"{final:.2f} s"]
        means = [f"{geometric_mean(values):.2f}×" for values in ratios.values()]
        rows.append([name, f"{score:.1f}", *map("{}, {}".format, figures, means)])
    return markdown_table(["Page", "Score", "Picture bytes", "First picture", "Final"], rows)


def _each(pages: Sequence[Mapping[str, Result]]) -> str:
    """The decoder costs a fixed time, so the ratios depend on the picture's weight."""
    pairs = sorted(((page["AVIF"], page["bmmv"]) for page in pages), key=lambda pair: pair[0].bytes)
    return markdown_table(
        ["The hero's AVIF", "bmmv: bytes", "First picture", "Final"],
        [
            [
                f"{avif.bytes / 1000:.0f} kB, {avif.final:.2f} s",
                f"{ours.bytes / avif.bytes:.2f}×",
                f"{ours.first / avif.final:.2f}×",
                f"{ours.final / avif.final:.2f}×",
            ]
            for avif, ours in pairs
        ],
    )


def report(
    browser: Browser, paths: Sequence[Path], heroes: int, conditions: Conditions, repeats: int
) -> str:
    hero_pages = [
        _measure(browser, [_fitted(load(path), _HERO[0])], _HERO[1], conditions, repeats)
        for path in paths[:heroes]
    ]
    thumbnails = _measure(browser, _thumbnails(paths), _THUMBNAIL[1], conditions, repeats)
    return "\n\n".join(
        [
            f"{conditions.bits_per_second // 1000} kbit/s, {LATENCY_MS} ms of latency, density "
            f"{conditions.density}, processor slowed {conditions.slowdown} times. Medians of "
            f"{repeats} visits. Ratios are to the bytes and the final picture of the AVIF page.",
            f"A hero, means over {len(hero_pages)} photos:",
            _table(hero_pages),
            _each(hero_pages),
            f"{_THUMBNAILS} thumbnails:",
            _table([thumbnails]),
        ]
    )
