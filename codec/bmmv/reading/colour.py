"""Converting colours to sRGB or Display P3."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import imagecodecs
import numpy as np
from PIL import Image

from bmmv import gamut
from bmmv.options import DISPLAY_P3, SRGB
from bmmv.reading.depth import to_8_bits
from bmmv.reading.stored import COLOUR_CHANNELS, PROFILE_IGNORED, Pixels, Samples, Space

_GAMUT_LOST = "colours were converted to {}, and any outside its gamut were clipped"
_NAMES = {SRGB: "sRGB", DISPLAY_P3: "Display P3"}
_PLAIN_CMYK = "CMYK was converted to sRGB without a colour profile, so colours are approximate"
_SPACES: dict[bytes, Space] = {b"RGB ": "rgb", b"CMYK": "cmyk", b"Lab ": "lab"}


class Conversion(NamedTuple):
    apply: Callable[[Samples], Pixels]
    """From full-range uint8 or uint16 colours, without alpha."""
    warnings: list[str]


def conversion(space: Space, profile: bytes | None, target: str = SRGB) -> Conversion:
    """Display P3 is a target only for a profile that `is_wide`."""
    warnings = []
    if profile:
        with suppress(imagecodecs.CmsError):
            # Editors leave an RGB profile on what they turn grey. Its grey axis still holds.
            if space == "gray" and profile[16:20] in (b"GRAY", b"RGB "):
                return _by_grey_table(profile)
            if _SPACES.get(profile[16:20]) == space:
                return _by_profile(space, profile, target)
        warnings = [PROFILE_IGNORED]
    if space == "cmyk":
        return Conversion(_plain_cmyk, [_PLAIN_CMYK])
    return Conversion(to_8_bits, warnings)


def is_wide(profile: bytes | None, space: Space | None = None) -> bool:
    """Whether a profile is sound, fits any `space` given, and has colours outside sRGB."""
    its_space = _SPACES.get((profile or b"")[16:20])
    if not profile or not its_space or space not in (None, its_space):
        return False
    return _GAMUT_LOST.format(_NAMES[SRGB]) in conversion(its_space, profile).warnings


def _by_profile(space: Space, profile: bytes, target: str) -> Conversion:
    chart = _chart(COLOUR_CHANNELS[space])
    transform = partial(_transform, space=space, profile=profile, target=target)
    shown = transform(chart)
    wider = True
    if space == "rgb":
        if _alike(shown, chart):
            return Conversion(to_8_bits, [])
        unclipped = transform(chart / np.float32(255), dtype=np.float32)
        wider = unclipped.max() > 1.01 or unclipped.min() < -0.02
    warnings = [_GAMUT_LOST.format(_NAMES[target])] if wider else []
    if profile == gamut.display_p3_profile():
        # So that a .bmmv file reads as it decodes.
        return Conversion(lambda p3: gamut.convert(to_8_bits(p3), DISPLAY_P3, target), warnings)
    return Conversion(transform, warnings)


def _by_grey_table(profile: bytes) -> Conversion:
    ramp = np.arange(1 << 16, dtype=np.uint16).reshape(1, -1, 1)
    if profile[16:20] == b"GRAY":
        table = _transform(ramp, "gray", profile)[0, :, 1]
    else:
        table = _transform(ramp.repeat(3, axis=2), "rgb", profile)[0, :, 1]
    short = table[::257]
    if _alike(short, np.arange(256)):
        return Conversion(to_8_bits, [])
    return Conversion(lambda grey: (short if grey.dtype == np.uint8 else table)[grey], [])


def _alike(converted: Samples, original: Samples) -> bool:
    """The many profiles of sRGB itself differ by rounding. Their pictures should stay exact."""
    return bool(np.abs(converted.astype(int) - original).max() <= 1)


def _transform(
    colours: Samples, space: Space, profile: bytes, target: str = SRGB, dtype: type[Any] = np.uint8
) -> Samples:
    # Little CMS's shortcut for 16 bits is a coarse table, which bands in the shadows.
    exact = space in ("gray", "rgb") and colours.dtype != np.uint8
    converted = imagecodecs.cms_transform(
        colours[..., 0] if space == "gray" else colours,
        profile,
        _srgb() if target == SRGB else gamut.display_p3_profile(),
        colorspace=space,
        planar=False,
        outcolorspace="rgb",
        outdtype=dtype,
        intent=imagecodecs.CMS.INTENT.PERCEPTUAL,
        flags=imagecodecs.CMS.FLAGS.NOOPTIMIZE if exact else 0,
    )
    return converted.reshape(*colours.shape[:2], 3)


@cache
def _srgb() -> bytes:
    return imagecodecs.cms_profile("srgb")


@cache
def _chart(channels: int) -> Pixels:
    """Every mixture of a few levels, by which a profile is judged."""
    levels = (0, 8, 32, 64, 128, 192, 255)
    return np.array([list(product(levels, repeat=channels))], np.uint8)


def _plain_cmyk(inks: Samples) -> Pixels:
    height, width = inks.shape[:2]
    image = Image.frombytes("CMYK", (width, height), to_8_bits(inks).tobytes())
    return np.asarray(image.convert("RGB"))
