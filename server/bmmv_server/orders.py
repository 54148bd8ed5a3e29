"""What can be made of an image, and the making of it within the scheduler's limits."""

import asyncio
import gzip
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import bmmv
from bmmv.cuts import needed_prefix
from bmmv.sizes import Region
from bmmv_server.cache.bodies import Body
from bmmv_server.cache.caches import Caches
from bmmv_server.cache.memory import Key
from bmmv_server.cache.pinned import Pinned
from bmmv_server.drawing import svg
from bmmv_server.drawing.encoders import FORMATS
from bmmv_server.drawing.facts import Drawn, Inputs
from bmmv_server.drawing.plan import needs
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.jobs import drawing
from bmmv_server.jobs.budget import Budget, Lane
from bmmv_server.jobs.sandbox import Sandbox
from bmmv_server.providers.interface import Image
from bmmv_server.settings import Settings

_QUICK_BYTES = 256 << 10
"""Hashing fewer takes less time than handing them to a thread."""


class Cut(NamedTuple):
    """Bytes selected from an upload's stored file."""

    size: str | None = None
    region: Region | None = None
    max_bytes: int | None = None
    have: str | None = None
    have_region: Region | None = None


class Gzipped(NamedTuple):
    """For an SVG that is passed on."""

    recipe: Recipe


Order = Recipe | Cut | Gzipped


@dataclass(frozen=True)
class Job:
    image: Image
    order: Order
    overlays: Mapping[str, Image]

    @cached_property
    def key(self) -> Key:
        """The images' content and the order, whichever URL spelt it."""
        overlays = [image.facts.key for image in self.overlays.values()]
        return self.image.facts.key, f"{self.order!r}{overlays}"

    @property
    def images(self) -> tuple[Image, ...]:
        return self.image, *self.overlays.values()

    def final(self) -> "Job | None":
        """What replaces it, if it is a draft."""
        if isinstance(self.order, Recipe) and self.order.draft:
            return replace(self, order=self.order._replace(draft=False))
        return None


class Workshop:
    """Files are fetched before a slot is taken, so that no job waits for another while it runs."""

    def __init__(
        self, settings: Settings, caches: Caches, budget: Budget, sandbox: Sandbox, idle: Sandbox
    ) -> None:
        """`idle` runs what nobody waits for."""
        self._settings, self._caches, self._budget = settings, caches, budget
        self._sandbox, self._idle = sandbox, idle

    async def make(self, job: Job, in_background: bool = False) -> Body:
        if isinstance(job.order, Cut):
            drawn = await self._cut(job.image, job.order)
        else:
            recipe = job.order.recipe if isinstance(job.order, Gzipped) else job.order
            drawn = await self._draw(job, recipe, in_background)
        if len(drawn.data) < _QUICK_BYTES and not isinstance(job.order, Gzipped):
            return _body(job, drawn)
        return await asyncio.to_thread(_body, job, drawn)

    async def _draw(self, job: Job, recipe: Recipe, in_background: bool) -> Drawn:
        image = await job.image.prepared_for(recipe)
        facts, others = image.facts, {path: each.facts for path, each in job.overlays.items()}
        need = needs(recipe, facts, others.values())
        files = {f"overlay {path}": await _whole(each) for path, each in job.overlays.items()}
        if need.stored_bytes:
            files["stored"] = await image.stored(need.stored_bytes)
        if need.original:
            files["original"] = await image.original()

        async def draw(paths: dict[str, Path]) -> Drawn:
            overlays = {path: (each, paths[f"overlay {path}"]) for path, each in others.items()}
            stored, original = paths.get("stored"), paths.get("original")
            inputs = Inputs(stored, original, overlays, self._settings.fonts)
            sandbox = self._idle if in_background else self._sandbox
            return await sandbox.call(drawing.draw, recipe, facts, inputs, topic=facts.key)

        lane: Lane = "background" if in_background else "preview"
        async with self._budget.reserve(lane, need.memory, need.seconds):
            return await self._caches.with_paths(files, draw)

    async def _cut(self, image: Image, cut: Cut) -> Drawn:
        assert image.facts.encoded
        header_bytes, options = image.facts.encoded.header_bytes, cut._asdict()
        length = needed_prefix((await image.stored(header_bytes)).read(header_bytes), **options)
        file = await image.stored(length)
        async with self._budget.reserve("cut", 3 * length):
            data = await asyncio.to_thread(lambda: bmmv.cut(file.read(length), **options))
        return Drawn(data, "bmmv")


async def _whole(image: Image) -> Pinned:
    if image.facts.original_bytes is None and image.facts.encoded:
        return await image.stored(image.facts.encoded.bytes)
    return await image.original()


def _body(job: Job, drawn: Drawn) -> Body:
    data, headers, facts = drawn.data, dict(drawn.headers), job.image.facts
    if isinstance(job.order, Gzipped):
        data, headers["content-encoding"] = gzip.compress(data, 6, mtime=0), "gzip"
    if drawn.format == "svg":
        return Body.of(data, svg.MEDIA_TYPE, "svg", headers)
    if drawn.format == "bmmv" and isinstance(job.order, Recipe):
        headers.setdefault("bmmv-natural-size", f"{facts.width}x{facts.height}")
    entry = FORMATS[drawn.format]
    return Body.of(data, entry.media_type, entry.extension, headers)
