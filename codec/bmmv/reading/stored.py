"""What the reader of a format gives: a header at once, and the stored samples on demand."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

from numpy.typing import NDArray

from bmmv.sizes import Pixels as Pixels

Samples = NDArray[Any]
Space = Literal["gray", "rgb", "cmyk", "lab"]
"""Spelt as Little CMS spells them."""

COLOUR_CHANNELS: dict[Space, int] = {"gray": 1, "rgb": 3, "cmyk": 4, "lab": 3}
STRIP_PIXELS = 1 << 20
MAX_METADATA_BYTES = 4 << 20
"""Of one block of Exif or XMP. What lies beyond is passed over."""


@dataclass
class Raster:
    """Samples as (height, width, channels) or (height, width), with alpha last."""

    samples: Samples
    space: Space | None = None
    """None is grey or RGB, by the number of channels."""
    profile: bytes | None = None
    """An ICC profile, for a caller that has no `Metadata`."""
    span: tuple[float, float] | None = None
    """The values of no intensity and of full intensity. None leaves them to `depth`."""
    inverted: bool = False
    premultiplied: bool = False
    warnings: list[str] = field(default_factory=list)


@dataclass
class Metadata:
    """What a file says beside its samples. The blocks are passed on unparsed."""

    profile: bytes | None = None
    """An ICC profile, which may stand for another description of the colours."""
    warnings: list[str] = field(default_factory=list)
    """What that profile gives up."""
    names_colours: bool = False
    """Whether the file names its colour space, so that no profile means sRGB whatever Exif says."""
    frames: int = 1
    """Of an animation. Pages and icon sizes do not count."""
    exif: bytes | memoryview = b""
    xmp: bytes | memoryview = b""
    iptc: bytes = b""
    copyright: str = ""
    """From a field of the format's own. So is `author`."""
    author: str = ""


@dataclass(frozen=True)
class Opened:
    """An image whose size is known, before any memory is taken for its pixels."""

    width: int
    height: int
    channels: int
    """Of the rendered picture."""
    decode: Callable[[], Raster]
    orientation: int = 1
    """As EXIF numbers them."""
    metadata: Callable[[], Metadata] = Metadata


Header = Opened
"""Its released name."""


def strips(height: int, width: int, pixels: int = STRIP_PIXELS) -> Iterator[slice]:
    """Runs of rows, so that working copies stay small however large the image is."""
    rows = max(1, pixels // width)
    return (slice(top, min(top + rows, height)) for top in range(0, height, rows))


def span_of_bits(bits: int) -> tuple[int, int]:
    return 0, (1 << bits) - 1


def frames_lost(count: int, noun: str = "frames") -> list[str]:
    return [f"only the first of {count} {noun} is kept"] if count > 1 else []


def depth_lost(bits: int) -> list[str]:
    return [f"{bits}-bit samples were reduced to a bit depth of 8"] if bits > 8 else []


GAIN_MAP_LOST = "the HDR gain map is dropped; the standard-range picture is kept"
PROFILE_IGNORED = "the colour profile is damaged or does not fit the image; sRGB is assumed"
