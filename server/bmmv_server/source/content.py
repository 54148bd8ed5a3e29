"""What a file of the source holds, whatever its path."""

from pydantic import BaseModel

import bmmv
from bmmv_server.drawing.facts import Facts
from bmmv_server.store.records import Encoded, sha256


class Content(BaseModel, frozen=True):
    sha256: str
    bytes: int
    width: int
    height: int
    channels: int
    format: str
    frames: int = 1
    colour_space: str = "srgb"
    copyright: str = ""
    author: str = ""

    @property
    def key(self) -> str:
        """Never an upload's id, even for the same bytes."""
        return sha256(f"source {self.sha256} {bmmv.ENCODER_VERSION}".encode())[:32]

    @property
    def original_name(self) -> str:
        return f"{self.sha256}.original"

    def facts(self, encoded: Encoded | None) -> Facts:
        return Facts(
            self.key,
            self.width,
            self.height,
            self.channels,
            encoded,
            original_bytes=self.bytes,
            original_format=self.format,
            frames=self.frames,
            colour_space=self.colour_space,
            copyright=self.copyright,
            author=self.author,
        )
