"""Where images live: a folder or an S3 bucket, and the only source of truth."""

from pathlib import Path

from bmmv.errors import OptionError
from bmmv_server.store.folder import FolderBlobs
from bmmv_server.store.images import Store


def open_store(location: str) -> Store:
    """Touches nothing yet, so that a server can start while its store is down."""
    if location.startswith("s3://"):
        from bmmv_server.store.s3 import S3Blobs

        return Store(S3Blobs(location))
    if "://" in location:
        raise OptionError(f"BMMV_STORE must be a folder or s3://bucket/prefix, not {location!r}")
    return Store(FolderBlobs(Path(location).expanduser().absolute()))
