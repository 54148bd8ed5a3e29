"""A source in an S3 bucket, under a prefix.

Other programs filled it, so it holds keys and headers that the store's obstore refuses. Here
botocore lists and signs, and a file is then fetched as from any web server.
"""

import asyncio
import logging
import os
from collections.abc import Iterator
from contextlib import AbstractAsyncContextManager, contextmanager
from functools import cached_property
from typing import Any

import botocore.session
import httpx
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

from bmmv.errors import OptionError
from bmmv_server.errors import SourceError
from bmmv_server.providers.places import http
from bmmv_server.providers.places.place import Download, no_such_file
from bmmv_server.store.s3 import stated_endpoint

_AFTER_ALL = chr(0x10FFFF)
"""Sorts after every name in a folder."""
_BUSY_PAUSES = (0.1, 0.5)
"""S3 answers a few requests with 500 or 503 by design."""
_NO_BUCKET = "the source's bucket does not exist; check BMMV_SOURCE"

logger = logging.getLogger(__name__)


class Bucket:
    can_list = True

    def __init__(self, location: str, stall_seconds: float, store: str = "") -> None:
        """`store` is where uploads are, which may lie under this prefix."""
        self._bucket, _, prefix = location.removeprefix("s3://").partition("/")
        if not self._bucket:
            raise OptionError("the source names no bucket; write it as s3://bucket/prefix")
        self.name = f"{location.rstrip('/')}/"
        self._prefix = f"{prefix.strip('/')}/".removeprefix("/")
        self._stall_seconds = stall_seconds
        self._client = http.Client()
        store = f"{store.rstrip('/')}/"
        self._private = (store.removeprefix(self.name),) if store.startswith(self.name) else ()

    def open(self, path: str, version: str | None) -> AbstractAsyncContextManager[Download]:
        if path.startswith(self._private):
            raise no_such_file(path)
        return http.opened(self._get, path, version)

    def entries(self, folder: str, after: str = "") -> Iterator[str]:
        start = self._prefix + after + _AFTER_ALL * after.endswith("/")
        asked = {"Prefix": self._prefix + folder, **({"StartAfter": start} if after else {})}
        with _faults():
            listing = self._s3.get_paginator("list_objects_v2")
            for page in listing.paginate(Bucket=self._bucket, Delimiter="/", **asked):
                keys = [entry["Key"] for entry in page.get("Contents", ())]
                keys += [entry["Prefix"] for entry in page.get("CommonPrefixes", ())]
                for path in sorted(key.removeprefix(self._prefix) for key in keys):
                    if path > max(after, folder) and not path.startswith(self._private):
                        yield path

    async def close(self) -> None:
        await self._client.close()

    async def _get(self, path: str, headers: dict[bytes, bytes]) -> httpx.Response:
        url = httpx.URL(await asyncio.to_thread(self._signed_url, path))
        pauses = iter(_BUSY_PAUSES)
        response = await self._client.get(url, headers)
        while response.is_server_error and (pause := next(pauses, 0)):
            await response.aclose()
            await asyncio.sleep(pause)
            response = await self._client.get(url, headers)
        if response.status_code == 404 and b"NoSuchBucket" in await response.aread():
            raise SourceError(_NO_BUCKET)
        return response

    def _signed_url(self, path: str) -> str:
        """This blocks while credentials are renewed."""
        with _faults():
            key = {"Bucket": self._bucket, "Key": self._prefix + path}
            return str(self._s3.generate_presigned_url("get_object", key))

    @cached_property
    def _s3(self) -> Any:
        """From the variables that the store reads too."""
        endpoint = stated_endpoint() or None
        by_host = _is_set("AWS_VIRTUAL_HOSTED_STYLE_REQUEST") and not endpoint
        config = Config(
            region_name=os.environ.get("AWS_REGION"),
            signature_version=botocore.UNSIGNED if _is_set("AWS_SKIP_SIGNATURE") else "s3v4",
            s3={"addressing_style": "virtual" if by_host else "path"},
            connect_timeout=3,
            read_timeout=self._stall_seconds,
            retries={"mode": "standard"},
        )
        return botocore.session.Session().create_client("s3", endpoint_url=endpoint, config=config)


def _is_set(variable: str) -> bool:
    return os.environ.get(variable, "").lower() in ("1", "true", "on", "yes", "y")


@contextmanager
def _faults() -> Iterator[None]:
    try:
        yield
    except (BotoCoreError, ClientError, ValueError) as error:
        if "NoSuchBucket" in str(error):
            raise SourceError(_NO_BUCKET) from None
        # S3's own words name the bucket and the account, which are not for visitors.
        logger.warning("the source's bucket failed: %s", error)
        raise SourceError(
            "the source's bucket cannot be reached, and the server's log says why"
        ) from None
