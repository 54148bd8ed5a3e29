"""The work of `bmmv warm`."""

import asyncio
from contextlib import closing
from functools import partial
from pathlib import Path

from bmmv.errors import OptionError
from bmmv.spelling import parse_int
from bmmv_server.cache.memory import Key
from bmmv_server.cli.batch import Batch, progress_bar
from bmmv_server.cli.messages import say
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.jobs.budget import Budget
from bmmv_server.jobs.sandbox import Sandbox
from bmmv_server.orders import Workshop
from bmmv_server.pipeline import Pipeline
from bmmv_server.providers.places.place import images_below
from bmmv_server.providers.scans import can_encode
from bmmv_server.providers.source import Source
from bmmv_server.settings import Settings
from bmmv_server.urls.imgix.options import Options, parse_options
from bmmv_server.urls.imgix.presets import Presets
from bmmv_server.urls.imgix.recipes import recipe_for
from bmmv_server.urls.parser import pairs_of

_ACCEPTED = (("avif", "webp"), ("avif", "webp", "jxl"))
"""What today's browsers name in Accept."""


def run(settings: Settings, widths: str | None, query: str) -> None:
    """With no widths, it encodes each file for IIIF."""
    if not settings.disk_cache_bytes:
        raise OptionError("BMMV_DISK_CACHE_BYTES is 0, so nothing would be kept; raise it")
    pairs = pairs_of(query.removeprefix("?").encode())
    options = parse_options([*Presets(settings.presets).named_in(pairs), *pairs])
    sides = [parse_int(text, "--widths") for text in (widths or "").replace(",", " ").split()]
    if widths is not None and min(sides, default=0) < 2:
        raise OptionError(f"--widths are pixels from 2 up, such as 320,640, not {widths!r}")
    with closing(Sandbox(settings.job_seconds, spare=settings.jobs)) as sandbox:
        warmer = _Warmer(settings, sandbox, [options._replace(w=side) for side in sides])
        asyncio.run(warmer.warm_all())
    warmer.batch.finish()


class _Warmer:
    def __init__(self, settings: Settings, sandbox: Sandbox, wanted: list[Options]) -> None:
        self.batch, self._wanted, self._jobs = Batch(), wanted, settings.jobs
        budget = Budget(settings)
        self._source = Source(settings, sandbox, budget)
        workshop = Workshop(settings, self._source.caches, budget, sandbox, sandbox)
        self._pipeline = Pipeline(self._source.caches, workshop, settings.progressive)
        self._entries: set[Key] = set()
        """What should now be in the disk cache."""
        self._encoded = self._done = 0

    async def warm_all(self) -> None:
        paths = list(images_below(self._source.origin))
        waiting = iter(paths)

        async def work() -> None:
            for path in waiting:
                with self.batch.attempt(Path(path)):
                    await (self._draw if self._wanted else self._encode)(path)
                    self._done += 1
                advance(1)

        with progress_bar("warm", len(paths), of_bytes=False) as advance:
            await asyncio.gather(*(work() for _ in range(self._jobs)))
        await self._source.close()
        made = (
            f"pictures: {len(self._entries)}" if self._wanted else f"encoded now: {self._encoded}"
        )
        print(f"images: {len(paths)}, {made}, failed: {len(paths) - self._done}")
        if lost := sum(not self._source.caches.disk.has(*entry) for entry in self._entries):
            say(f"bmmv: warning: {lost} did not fit in the cache; raise BMMV_DISK_CACHE_BYTES")

    async def _encode(self, path: str) -> None:
        file, scans = await self._source.find(path), self._source.scans
        if can_encode(file.facts):
            is_new = not scans.cached(file.facts)
            encoded, _ = await scans.encoded(file)
            self._encoded += is_new
            self._entries.add((file.facts.key, encoded.sha256))

    async def _draw(self, path: str) -> None:
        for options in self._wanted:
            for accepted in _ACCEPTED:
                plan = partial(_final, options, accepted)
                if key := (await self._pipeline.answer(self._source, path, plan)).key:
                    self._entries.add(key)


def _final(options: Options, accepted: tuple[str, ...], facts: Facts) -> Recipe:
    return recipe_for(options, facts, accepted)._replace(draft=False)
