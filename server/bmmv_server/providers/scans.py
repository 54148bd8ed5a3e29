"""The `.bmmv` encode of a source's file. It pays only where the original is slow to draw from."""

import asyncio
import time
from contextlib import suppress
from functools import partial

from bmmv.options import EncodeOptions
from bmmv_server import metrics
from bmmv_server.cache.caches import Caches
from bmmv_server.cache.disk import disk_needed
from bmmv_server.cache.pinned import Pinned
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.plan import bytes_per_pixel
from bmmv_server.drawing.recipe import Recipe
from bmmv_server.jobs import tasks
from bmmv_server.jobs.budget import Budget
from bmmv_server.jobs.encode import describe_file
from bmmv_server.jobs.sandbox import Sandbox
from bmmv_server.providers.interface import Image
from bmmv_server.settings import Settings
from bmmv_server.store.records import Encoded

_SLOW_TILE_PIXELS = 4_000_000
_SCAN_PIXELS = 64_000_000


def can_encode(facts: Facts) -> bool:
    return facts.original_format not in ("svg", "pdf")


def is_large_scan(facts: Facts) -> bool:
    """A JPEG is none, since it decodes quickly at a reduced size."""
    is_large = facts.width * facts.height >= _SCAN_PIXELS
    return is_large and facts.original_format != "jpeg" and can_encode(facts)


def needs_layers(recipe: Recipe, facts: Facts) -> bool:
    """Each tile would decode all of the original, and so would each picture of a large scan."""
    is_part = recipe.region[2:] != (facts.width, facts.height)
    is_tile = recipe.tiled and (is_part or facts.width * facts.height > _SLOW_TILE_PIXELS)
    return is_large_scan(facts) or (is_tile and can_encode(facts))


class Scans:
    def __init__(
        self, caches: Caches, settings: Settings, sandbox: Sandbox, budget: Budget
    ) -> None:
        self._caches, self._disk = caches, caches.disk
        self._settings, self._sandbox, self._budget = settings, sandbox, budget

    def cached(self, facts: Facts) -> tuple[Encoded, Pinned] | None:
        with suppress(ValueError):
            encoded = Encoded.model_validate_json(self._disk.read(facts.key, "encoded") or b"")
            if file := self._disk.open(facts.key, encoded.sha256, encoded.bytes):
                return encoded, file
        return None

    async def encoded(self, image: Image) -> tuple[Encoded, Pinned]:
        """The encode goes on when its visitor leaves, since the next one will want it."""
        key, encode = (image.facts.key, "encoded"), partial(self._encode, image)
        return self.cached(image.facts) or await asyncio.shield(
            self._caches.memory.once.start(key, encode)
        )

    async def _encode(self, image: Image) -> tuple[Encoded, Pinned]:
        facts, call = image.facts, partial(self._sandbox.call, tasks.encode)
        memory = (facts.original_bytes or 0) + facts.width * facts.height * bytes_per_pixel("bmmv")
        async with self._disk.claim(facts.key, "encoded"):
            if by_another := self.cached(facts):
                return by_another
            files = {"": await image.original()}
            async with self._budget.reserve("encode", memory):
                began = time.monotonic()
                product = await self._caches.with_paths(
                    files, lambda paths: call(paths[""], EncodeOptions(), self._settings.max_pixels)
                )
                return await asyncio.to_thread(self._keep, facts, product, began)

    def _keep(self, facts: Facts, product: tasks.Product, began: float) -> tuple[Encoded, Pinned]:
        encoded = describe_file(product, True, time.monotonic() - began)
        metrics.count_encode(encoded)
        with disk_needed():
            (file := self._disk.temporary()).file.write(product.data)
        self._disk.keep(facts.key, encoded.sha256, file)
        self._disk.write(facts.key, "encoded", encoded.model_dump_json().encode())
        return encoded, file
