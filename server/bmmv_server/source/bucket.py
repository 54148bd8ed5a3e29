"""A source in an S3 bucket, under a prefix."""

import logging
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from datetime import timedelta

from obstore import exceptions

from bmmv.errors import OptionError
from bmmv_server.errors import SourceError, SourceTimeoutError
from bmmv_server.source.origin import Download, RefusedError, no_such_file
from bmmv_server.store.s3 import connect

_KEYS_PER_REQUEST = 1000
_AFTER_ALL = chr(0x10FFFF)
"""Sorts after every name in a folder."""

logger = logging.getLogger(__name__)


class BucketOrigin:
    can_list = True

    def __init__(self, location: str, stall_seconds: float, store: str = "") -> None:
        """`store` is where uploads are, which may lie under this prefix."""
        bucket, _, prefix = location.removeprefix("s3://").partition("/")
        if not bucket:
            raise OptionError("BMMV_SOURCE names no bucket; write it as s3://bucket/prefix")
        self.name = f"{location.rstrip('/')}/"
        self._bucket = connect(bucket, prefix, timedelta(seconds=stall_seconds))
        store = f"{store.rstrip('/')}/"
        self._private = (store.removeprefix(self.name),) if store.startswith(self.name) else ()

    @asynccontextmanager
    async def open(self, path: str, validator: str | None) -> AsyncIterator[Download | None]:
        if path.startswith(self._private):
            raise no_such_file(path)
        try:
            with _faults(path):
                found = await self._bucket.get_async(
                    path, options={"if_none_match": validator} if validator else {}
                )
        except exceptions.NotModifiedError:
            found = None

        async def pieces() -> AsyncIterator[bytes]:
            assert found
            with _faults(path):
                async for piece in found.stream(64 << 10):
                    yield bytes(piece)

        yield Download(found.meta["e_tag"], found.meta["size"], pieces()) if found else None

    def entries(self, folder: str, after: str = "") -> Iterator[str]:
        """obstore cannot page a listing by folders, so this lists keys and leaps over folders."""
        while True:
            offset = after + _AFTER_ALL if after.endswith("/") else after
            with _faults(folder):
                listing = self._bucket.list(
                    folder or None, offset=offset or None, chunk_size=_KEYS_PER_REQUEST
                )
                keys = [entry["path"] for entry in next(iter(listing), [])]
            began = after
            for key in keys:
                name, slash, _ = key.removeprefix(folder).partition("/")
                if key.startswith(folder) and (path := folder + name + slash) > after:
                    after = path
                    if not path.startswith(self._private):
                        yield path
            if len(keys) < _KEYS_PER_REQUEST or after == began:
                return

    async def close(self) -> None:
        """obstore closes its own connections."""


@contextmanager
def _faults(path: str) -> Iterator[None]:
    try:
        yield
    except exceptions.NotModifiedError:
        raise
    except (exceptions.BaseError, OSError, ValueError) as error:
        text = " ".join(str(error).partition("Debug source")[0].split())
        if "NoSuchBucket" in text:
            raise SourceError("the source's bucket does not exist; check BMMV_SOURCE") from None
        if isinstance(error, FileNotFoundError | exceptions.InvalidPathError):
            raise no_such_file(path) from None
        # S3's own words name the bucket and the account, which are not for visitors.
        logger.warning("the source's bucket failed: %s", text)
        if isinstance(error, exceptions.PermissionDeniedError | exceptions.UnauthenticatedError):
            raise RefusedError(f"the source's bucket denies access to {path!r}") from None
        if "timed out" in str(error).lower() or "TimedOut" in str(error):
            raise SourceTimeoutError("the source's bucket took too long to answer") from None
        raise SourceError(
            "the source's bucket cannot be reached, and the server's log says why"
        ) from None
