"""The formats that bmmv is compared with: through Pillow, at default effort, on one thread."""

import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import PIL
from PIL import Image, features

from bmmv.errors import UnsupportedError
from bmmv.methods.interface import Pixels
from bmmv.sizes import MAX_SIDE

_MODES = {1: "L", 2: "LA", 3: "RGB", 4: "RGBA"}


class Peer(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def settings(self) -> Sequence[float]:
        """The values of its quality control, from the smallest file to the largest."""

    @property
    def recipe(self) -> str:
        """The library, its version and the options: whatever decides the bytes."""

    def encode(self, pixels: Pixels, setting: float) -> bytes: ...

    def decode(self, data: bytes, channels: int) -> Pixels: ...


@dataclass(frozen=True)
class PillowPeer:
    name: str
    format: str
    library: str
    options: Mapping[str, object]
    longest_side: int = MAX_SIDE
    settings: Sequence[float] = range(101)
    control: Callable[[float], Mapping[str, object]] = lambda quality: {"quality": quality}

    @property
    def recipe(self) -> str:
        library = f"{self.library} {features.version(self.library)}"
        return f"Pillow {PIL.__version__}, {library}, {dict(self.options)}"

    def encode(self, pixels: Pixels, setting: float) -> bytes:
        image = to_image(pixels)
        if self.format == "JPEG" and image.has_transparency_data:
            raise UnsupportedError("the format holds no transparency")
        if max(image.size) > self.longest_side:
            raise UnsupportedError(f"the format stops at {self.longest_side:,} pixels a side")
        file = io.BytesIO()
        try:
            image.save(file, self.format, **self.options, **self.control(setting))
        except (OSError, ValueError, RuntimeError, KeyError) as error:
            raise UnsupportedError(f"Pillow cannot write it: {error}") from error
        return file.getvalue()

    def decode(self, data: bytes, channels: int) -> Pixels:
        with Image.open(io.BytesIO(data), formats=[self.format]) as image:
            return to_pixels(image, channels)


def to_image(pixels: Pixels) -> Image.Image:
    return Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)


def to_pixels(image: Image.Image, channels: int) -> Pixels:
    if image.mode != _MODES[channels]:
        image = image.convert(_MODES[channels])
    return np.atleast_3d(np.asarray(image))


def avif(speed: int) -> PillowPeer:
    options = {"speed": speed, "subsampling": "4:4:4", "max_threads": 1}
    # libavif writes longer sides, and then refuses to read them.
    return PillowPeer(f"AVIF, speed {speed}", "AVIF", "avif", options, 32_768)


JPEG = PillowPeer("JPEG", "JPEG", "libjpeg_turbo", {"optimize": True}, 65_500, range(1, 101))
WEBP = PillowPeer("WebP", "WEBP", "webp", {"method": 4}, 16_383)
JPEG_2000 = PillowPeer(
    "JPEG 2000",
    "JPEG2000",
    "jpg_2000",
    {"irreversible": True, "mct": 1, "no_jp2": True},
    # Compression ratios from 65,536 to 1, about 1% apart.
    settings=[2 ** (step / 64) for step in range(1024, -1, -1)],
    control=lambda ratio: {"quality_layers": [ratio]},
)
AVIF = avif(speed=6)
PEERS = (JPEG, WEBP, JPEG_2000, AVIF)
