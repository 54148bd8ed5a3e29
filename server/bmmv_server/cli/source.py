"""`bmmv warm` and `bmmv sign`."""

from __future__ import annotations

import re
from contextlib import closing
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bmmv.errors import OptionError
from bmmv_server.cli.batch import Batch, progress_bar
from bmmv_server.cli.messages import say
from bmmv_server.cli.service import SourceFlag, start

if TYPE_CHECKING:
    from bmmv_server.settings import Settings

_UNIT_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400, "w": 604_800}


def warm(
    location: Annotated[
        str | None, typer.Argument(metavar="[SOURCE]", help="The same as --source.")
    ] = None,
    source: SourceFlag = None,
) -> None:
    """Fetch and encode a folder or a bucket ahead of its visitors, into the server's cache."""
    import asyncio

    batch = Batch()
    asyncio.run(_warm(start(source=location or source), batch))
    batch.finish()


async def _warm(settings: Settings, batch: Batch) -> None:
    import asyncio

    from bmmv_server.jobs.budget import Budget
    from bmmv_server.jobs.sandbox import Sandbox
    from bmmv_server.providers.places.place import images_below
    from bmmv_server.providers.scans import can_encode
    from bmmv_server.providers.source import Source

    if not settings.disk_cache_bytes:
        raise OptionError("BMMV_DISK_CACHE_BYTES is 0, so nothing would be kept; raise it")
    encoded = []
    with closing(Sandbox(settings.job_seconds, spare=settings.jobs)) as sandbox:
        source = Source(settings, sandbox, Budget(settings))
        paths = list(images_below(source.origin))
        waiting, done = iter(paths), []

        async def work() -> None:
            for path in waiting:
                with batch.attempt(Path(path)):
                    file = await source.find(path)
                    if can_encode(file.facts) and not source.scans.cached(file.facts):
                        await source.scans.encoded(file)
                        encoded.append(True)
                    done.append(file.facts)
                advance(1)

        with progress_bar("warm", len(paths), of_bytes=False) as advance:
            await asyncio.gather(*(work() for _ in range(settings.jobs)))
        await source.close()
    print(f"images: {len(paths)}, encoded now: {sum(encoded)}, failed: {len(paths) - len(done)}")
    if lost := sum(can_encode(each) and not source.scans.cached(each) for each in done):
        say(f"bmmv: warning: {lost} did not fit in the cache; raise BMMV_DISK_CACHE_BYTES")


def sign(
    address: Annotated[str, typer.Argument(help="A whole address, or a path with its query.")],
    expires: Annotated[
        str | None, typer.Option(help="A time from now, such as 90s, 30m, 1h or 7d.")
    ] = None,
) -> None:
    """Print an address with its signature, made with BMMV_SIGNING_KEY."""
    from bmmv_server import signing

    key = start().signing_key
    if key is None:
        raise OptionError("there is no key to sign with; set BMMV_SIGNING_KEY as on the server")
    print(signing.sign(address, key.get_secret_value(), _duration(expires) if expires else None))


def _duration(text: str) -> timedelta:
    found = re.fullmatch(r"\s*([0-9]{1,7}(?:\.[0-9]+)?)\s*([smhdw]?)\s*", text.lower())
    if not found or not float(found[1]):
        raise OptionError(f"--expires is a time from now, such as 90s, 30m, 1h or 7d, not {text!r}")
    return timedelta(seconds=float(found[1]) * _UNIT_SECONDS[found[2] or "s"])
