"""What goes into a drawing job beside its recipe, and what comes out."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from bmmv_server.store.records import Encoded

IGNORED_HEADER = "bmmv-ignored"
"""Lists the options that a picture does not follow."""


class Facts(NamedTuple):
    """What is known of an image before any of it is read."""

    key: str
    """Names the image's content, and changes whenever that does."""
    width: int
    """Of the upright picture."""
    height: int
    channels: int
    encoded: Encoded | None
    """None for a file of the source that is not encoded yet."""
    original_bytes: int | None
    """None where the original is gone, or shows more than the upload allowed."""
    original_format: str | None = None
    """Such as jpeg, png or gif, where it is known."""
    frames: int = 1
    colour_space: str = "srgb"
    copyright: str = ""
    author: str = ""
    remote: bool = False
    """Its files come over a network, so a short prefix beats an original that decodes faster."""
    orientation: int = 1
    """Exif's, which has been applied to the upright picture."""
    pages: tuple[tuple[int, int], ...] = ()
    """The size of each page of a PDF."""
    lacks_end: bool = False
    """Its file shows a picture but stops short, so it may still be being written."""

    @property
    def has_alpha(self) -> bool:
        return self.channels in (2, 4)

    @property
    def is_document(self) -> bool:
        """Whether it is drawn from outlines, and so is sharp at any size."""
        return self.original_format in ("svg", "pdf")


class Inputs(NamedTuple):
    """Local files with what `plan.needs` asked for. `stored` may be longer than that."""

    stored: Path | None
    original: Path | None
    overlays: Mapping[str, tuple[Facts, Path]] = {}
    """The original of each image in the recipe's `overlays`, or else its whole stored file."""
    fonts: Path | None = None
    """A folder of fonts for text."""


class Drawn(NamedTuple):
    data: bytes
    format: str
    """A name in `encoders.FORMATS`, or svg."""
    width: int = 0
    height: int = 0
    headers: Mapping[str, str] = {}
    """What a reply should say of how it was drawn. They are cached with the picture."""
