"""A finished picture, as the caches hold it."""

import json
from collections.abc import Mapping
from typing import NamedTuple

from bmmv_server.store.records import sha256


def etag_of(checksum: str) -> bytes:
    return f'"{checksum[:32]}"'.encode()


class Body(NamedTuple):
    data: bytes
    etag: bytes
    media_type: str
    extension: str
    headers: Mapping[str, str]
    """What a reply should say of how it was made."""

    @classmethod
    def of(
        cls, data: bytes, media_type: str, extension: str = "", headers: Mapping[str, str] = {}
    ) -> "Body":
        return cls(data, etag_of(sha256(data)), media_type, extension, headers)

    @classmethod
    def unpacked(cls, content: bytes) -> "Body":
        line, _, data = content.partition(b"\n")
        etag, *rest = json.loads(line)
        return cls(data, etag.encode(), *rest)

    def packed(self) -> bytes:
        about = self.etag.decode(), self.media_type, self.extension, dict(self.headers)
        return json.dumps(about).encode() + b"\n" + self.data
