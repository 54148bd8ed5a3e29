"""A page of photos in each of its forms, on a server behind nginx."""

import hashlib
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import httpx
import numpy as np
from PIL import Image, ImageOps

import bmmv
from bench.browser.edge import Edge, edge
from bench.browser.host import SCRIPT
from bench.browser.relay import running_server
from bench.browser.rivals import AVIF, JPEG, Rival
from bmmv.score import Samples, Scorer
from bmmv_server import Images

BARE = "Bare elements"
WRITTEN = "`head()` and `element()`"
STATIC = "Bare elements, static host"
BLANK_PATH = "/blank.html"
_START = '<!doctype html><link rel="icon" href="data:,">'
_STYLE = "<style>body { margin: 0 } img, bmmv-img { float: left }</style>"


class Grid(NamedTuple):
    """Boxes of 3:2 that fill the screen, and lazy ones below it."""

    width: int
    columns: int
    rows: int
    below: int = 0

    @property
    def height(self) -> int:
        return self.width * 2 // 3

    @property
    def on_screen(self) -> int:
        return self.columns * self.rows

    def boxes(self, screen: Samples) -> list[Samples]:
        rows = np.array_split(screen, self.rows)
        return [box for row in rows for box in np.array_split(row, self.columns, axis=1)]


class Form(NamedTuple):
    path: str
    bytes: int
    """Of the pictures on the screen."""


@dataclass(frozen=True)
class Site:
    folder: Path
    server: httpx.Client
    edge: Edge

    def publish(self, photos: Sequence[Samples], grid: Grid) -> dict[str, Form]:
        """Writes the page in every form. The rivals score as well as the server's pictures."""
        names = [self._add(photo) for photo in photos]
        renditions = [
            self.server.get(f"/i/{name}?fm=bmmv&width={grid.width}").raise_for_status().content
            for name in names
        ]
        size = f'width="{grid.width}" height="{grid.height}"'

        def tags(tag: str, urls: Sequence[str]) -> str:
            return "".join(
                f'<{tag} src="{url}" {size}{" loading=lazy" * (index >= grid.on_screen)}></{tag}>'
                for index, url in enumerate(urls)
            )

        def form(head: str, body: str, files: Sequence[bytes]) -> Form:
            path = self._host(f"{_START}{head}{_STYLE}<body>{body}".encode(), "html")
            return Form(path, sum(map(len, files[: grid.on_screen])))

        forms = {}
        for rival in AVIF, JPEG:
            files = [self._like(rival, *pair) for pair in zip(photos, renditions, strict=True)]
            urls = [self._host(file, rival.suffix) for file in files]
            forms[rival.name] = form("", tags("img", urls), files)
        urls = [f"/i/{name}?fm=bmmv" for name in names]
        forms[BARE] = form(SCRIPT, tags("bmmv-img", urls), renditions)
        images = Images("/i", server=str(self.server.base_url), timeout=600)
        elements = "".join(
            images.element(name, alt="", width=grid.width, priority=index < grid.on_screen)
            for index, name in enumerate(names)
        )
        forms[WRITTEN] = form(images.head(), elements, renditions)
        urls = [self._host(file, "bmmv") for file in renditions]
        forms[STATIC] = form(SCRIPT, tags("bmmv-img", urls), renditions)
        return forms

    def _add(self, photo: Samples) -> str:
        file = self.folder / "source" / f"{_digest(photo.tobytes())}.png"
        if not file.exists():
            Image.fromarray(photo).save(file, compress_level=1)
        return file.name

    def _host(self, data: bytes, suffix: str) -> str:
        name = f"{_digest(data)}.{suffix}"
        (self.folder / "www" / name).write_bytes(data)
        return f"/{name}"

    def _like(self, rival: Rival, photo: Samples, rendition: bytes) -> bytes:
        file = self.folder / "rivals" / f"{_digest(rendition)}.{rival.suffix}"
        if not file.exists():
            ours = bmmv.decode(rendition)
            reference = fitted(photo, ours.shape[1])
            scorer = Scorer(reference)
            file.write_bytes(rival.file_like(reference, scorer, scorer.score(ours)))
        return file.read_bytes()


@contextmanager
def site(folder: Path) -> Iterator[Site]:
    """What an earlier run left in the folder is used again."""
    for name in "source", "www", "rivals":
        (folder / name).mkdir(parents=True, exist_ok=True)
    (folder / "www" / BLANK_PATH[1:]).write_text(_START)
    settings = {"BMMV_SOURCE": str(folder / "source"), "BMMV_CACHE_DIR": str(folder / "cache")}
    with running_server(folder / "store", subprocess.DEVNULL, **settings) as server:
        assert server.base_url.port
        with edge(folder / "www", server.base_url.port) as front:
            yield Site(folder, server, front)


def fitted(photo: Samples, width: int) -> Samples:
    """The middle of the photo, at 3:2."""
    size = (width, width * 2 // 3)
    return np.asarray(ImageOps.fit(Image.fromarray(photo), size, Image.Resampling.LANCZOS))


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]
