"""The options of an encode, and the checks that decodes and cuts share with it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bmmv.errors import OptionError, UnsupportedError
from bmmv.sizes import MAX_SIDE, Region
from bmmv.versions import ENCODER_VERSION, FORMAT_VERSION

METHODS = ("bmmv", "bmmv-classic", "dct-speck", "sa4-vq", "hvs-dp")
TUNES = ("visual", "psnr")
SRGB, DISPLAY_P3 = COLOUR_SPACES = ("srgb", "display-p3")


def check_whole(value: object, name: str, least: int, most: int | None = None) -> int:
    """A Python or NumPy integer within its range. True, 2.0 and "2" are mistakes, not numbers."""
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        number = int(value)
        if least <= number and (most is None or number <= most):
            return number
    span = f"of {least} or more" if most is None else f"from {least} to {most}"
    raise OptionError(f"{name} must be a whole number {span}, not {value!r}")


def check_choice(value: object, name: str, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise OptionError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return str(value)


def check_max_bytes(value: object) -> int:
    return check_whole(value, "max_bytes", 1)


def check_max_pixels(value: object) -> int:
    return check_whole(value, "max_pixels", 1)


def check_threads(value: object) -> int | None:
    return None if value is None else check_whole(value, "threads", 1)


def check_colour_space(value: object) -> str:
    return check_choice(value, "colour_space", COLOUR_SPACES)


def check_encoder(value: object) -> int:
    encoder = check_whole(value, "encoder", 1)
    if encoder > ENCODER_VERSION:
        raise UnsupportedError(f"encoder {encoder} is newer than this release; upgrade bmmv")
    return encoder


def check_region(value: object, name: str = "region") -> Region:
    """Four whole numbers as a Region. `name` is what an error calls the option."""
    numbers = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(numbers, tuple | list) or len(numbers) != len(Region._fields):
        raise OptionError(f"{name} must be (x, y, width, height) in pixels, not {value!r}")
    x, y, width, height = numbers
    return Region(
        check_whole(x, f"the x of {name}", 0, MAX_SIDE),
        check_whole(y, f"the y of {name}", 0, MAX_SIDE),
        check_whole(width, f"the width of {name}", 1, MAX_SIDE),
        check_whole(height, f"the height of {name}", 1, MAX_SIDE),
    )


@dataclass(frozen=True)
class EncodeOptions:
    """All that decides an encode's bytes, checked and held as plain Python values."""

    quality: int | None = None
    max_bytes: int | None = None
    lossless: bool = False
    tune: str = "visual"
    roi: Region | None = None
    method: str = "bmmv"
    format_version: int = FORMAT_VERSION
    """The highest that the file may have."""

    def __post_init__(self) -> None:
        if not isinstance(self.lossless, bool | np.bool_):
            raise OptionError(f"lossless must be True or False, not {self.lossless!r}")
        checked: dict[str, object] = {
            "lossless": bool(self.lossless),
            "tune": check_choice(self.tune, "tune", TUNES),
            "method": check_choice(self.method, "method", METHODS),
            "format_version": check_whole(self.format_version, "format_version", 1, FORMAT_VERSION),
        }
        if self.quality is not None:
            checked["quality"] = check_whole(self.quality, "quality", 1, 100)
        if self.max_bytes is not None:
            checked["max_bytes"] = check_max_bytes(self.max_bytes)
        if self.roi is not None:
            checked["roi"] = check_region(self.roi, "roi")
        for name in ("quality", "max_bytes"):
            if self.lossless and name in checked:
                raise OptionError(f"lossless and {name} conflict: give only one of them")
        for name, value in checked.items():
            object.__setattr__(self, name, value)
