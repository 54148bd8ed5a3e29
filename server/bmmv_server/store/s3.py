"""Blobs as objects in an S3 bucket."""

import logging
import os
import re
import tempfile
import time
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path
from typing import Literal

from obstore import exceptions
from obstore.store import S3Store

from bmmv.errors import OptionError
from bmmv_server.errors import StoreDownError
from bmmv_server.store.blobs import MissingError
from bmmv_server.store.folder import disk_faults

PIECE_BYTES = 4 << 20
_SHORT_OBJECT_BYTES = 256 << 10
_LONGEST_REQUEST = timedelta(minutes=5)
_ENDPOINT_VARIABLES = ("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL", "AWS_ENDPOINT")
_PAST_THE_END = "416 Range Not Satisfiable"
# obstore retries for less than the second that R2 wants between writes to a key.
_TOO_SOON = re.compile("429 Too Many")
# obstore never repeats a create that may have arrived, and takes AWS's "try again" for "exists".
_UNDECIDED = re.compile(
    "429 Too Many|409 Conflict|(?i:connection ?reset|broken ?pipe|incomplete ?message)"
    "|kind: (Request|Interrupted)"
)
_PAUSES = (0.05, 0.3, 1.1, 1.1)
_VERSIONED = (
    "the store's bucket keeps versions, so deleted images stay in it and uploads slow down; use a "
    "bucket without versioning, or add a lifecycle rule with NoncurrentVersionExpiration of one "
    "day and ExpiredObjectDeleteMarker"
)

logger = logging.getLogger(__name__)


class S3Blobs:
    granule = 1

    def __init__(self, location: str) -> None:
        bucket, _, prefix = location.removeprefix("s3://").partition("/")
        if not bucket:
            raise OptionError("BMMV_STORE names no bucket; write it as s3://bucket/prefix")
        self._bucket = connect(bucket, prefix, silence=timedelta(seconds=10))
        # S3 says nothing while it takes a long object in.
        self._patient_bucket = connect(bucket, prefix, silence=_LONGEST_REQUEST)
        self._seen_versions = False

    def prepare(self) -> None:
        """Making the bucket is the operator's business."""

    def scratch(self) -> Path:
        folder = Path(tempfile.gettempdir(), f"bmmv-{os.getuid()}")
        with disk_faults():
            folder.mkdir(mode=0o700, exist_ok=True)
            if folder.lstat().st_uid != os.getuid():
                raise StoreDownError("the scratch folder belongs to another user; set TMPDIR")
        return folder

    def read(self, key: str, start: int = 0, end: int | None = None) -> bytes:
        with _faults(key):
            if end is None:
                return bytes(self._bucket.get(key).bytes())[start:]
            try:
                return bytes(self._bucket.get_range(key, start=start, end=end))
            except exceptions.GenericError as error:
                if _PAST_THE_END not in str(error):
                    raise
                return b""  # As a file does. The caller knows the length, and so the damage.

    def pieces(self, key: str, start: int, end: int) -> Generator[bytes, None, None]:
        # A request for each piece, so that a slow reader holds no connection to S3.
        for offset in range(start, end, PIECE_BYTES):
            yield self.read(key, offset, min(offset + PIECE_BYTES, end))

    @contextmanager
    def on_disk(self, key: str) -> Iterator[Path]:
        with disk_faults(), tempfile.NamedTemporaryFile(dir=self.scratch()) as file:
            with _faults(key):
                for piece in self._bucket.get(key).stream(PIECE_BYTES):
                    with disk_faults():
                        file.write(piece)
            file.flush()
            yield Path(file.name)

    def write(self, key: str, content: bytes | Path) -> None:
        self._put(key, content, "overwrite", _TOO_SOON)

    def create(self, key: str, content: bytes) -> bool:
        return self._put(key, content, "create", _UNDECIDED)

    def delete(self, key: str) -> None:
        with suppress(MissingError), _faults(key):
            self._bucket.delete(key)

    def keys(self, folder: str, after: str = "") -> Iterator[str]:
        with _faults():
            for batch in self._bucket.list(folder, offset=after or None):
                for entry in batch:
                    yield entry["path"]

    def _put(
        self,
        key: str,
        content: bytes | Path,
        mode: Literal["create", "overwrite"],
        worth_retrying: re.Pattern[str],
    ) -> bool:
        """False if the key was to be created, and exists."""
        with _faults():
            pauses = iter(_PAUSES)
            while True:
                try:
                    stored = self._bucket_for(content).put(
                        key, content, mode=mode, max_concurrency=4
                    )
                    break
                except (exceptions.BaseError, OSError) as error:
                    retry = worth_retrying.search(str(error))
                    if isinstance(error, exceptions.AlreadyExistsError) and not retry:
                        return False
                    if not retry or (pause := next(pauses, None)) is None:
                        raise
                    time.sleep(pause)
        if stored["version"] not in (None, "null") and not self._seen_versions:
            self._seen_versions = True
            logger.warning(_VERSIONED)
        return True

    def _bucket_for(self, content: bytes | Path) -> S3Store:
        short = isinstance(content, bytes) and len(content) <= _SHORT_OBJECT_BYTES
        return self._bucket if short else self._patient_bucket


def stated_endpoint() -> str:
    return next(filter(None, map(os.environ.get, _ENDPOINT_VARIABLES)), "")


def connect(bucket: str, prefix: str, silence: timedelta) -> S3Store:
    try:
        return S3Store(
            bucket,
            prefix=prefix.strip("/") or None,
            client_options={
                "allow_http": stated_endpoint().startswith("http://"),
                "connect_timeout": timedelta(seconds=3),
                "read_timeout": silence,
                "timeout": _LONGEST_REQUEST,
            },
            # By default obstore retries for three minutes, far longer than a visitor waits.
            # The time counts from the first request, so it must outlast one slow refusal.
            retry_config={"max_retries": 3, "retry_timeout": silence + timedelta(seconds=2)},
        )
    except (exceptions.BaseError, ValueError) as error:
        raise OptionError(f"BMMV_STORE or an AWS_* variable is wrong: {error}") from None


@contextmanager
def _faults(key: str | None = None) -> Iterator[None]:
    try:
        yield
    except (exceptions.BaseError, OSError) as error:
        # S3 answers 404 for a missing bucket too, which says nothing about the key.
        if key and isinstance(error, FileNotFoundError) and "NoSuchBucket" not in str(error):
            raise MissingError(key) from None
        logger.warning("S3 failed: %s", " ".join(str(error).partition("Debug source")[0].split()))
        raise StoreDownError(
            "the store cannot be reached, and the server's log says why; try again shortly"
        ) from error
