"""Converting colours to sRGB."""

from collections.abc import Callable
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import imagecodecs
import numpy as np
from PIL import Image

from bmmv.reading.depth import to_8_bits
from bmmv.reading.stored import COLOUR_CHANNELS, PROFILE_IGNORED, Pixels, Samples, Space

_GAMUT_LOST = "colours were converted to sRGB, and any outside its gamut were clipped"
_PLAIN_CMYK = "CMYK was converted to sRGB without a colour profile, so colours are approximate"
_SIGNATURES = {"gray": b"GRAY", "rgb": b"RGB ", "cmyk": b"CMYK", "lab": b"Lab "}


class Conversion(NamedTuple):
    apply: Callable[[Samples], Pixels]
    """From full-range uint8 or uint16 colours, without alpha."""
    warnings: list[str]


def conversion(space: Space, profile: bytes | None) -> Conversion:
    if space == "lab":
        profile = imagecodecs.cms_profile("lab4")
    warnings = []
    if profile:
        try:
            # Editors leave an RGB profile on what they turn grey. Its grey axis still holds.
            if space == "gray" and profile[16:20] in (b"GRAY", b"RGB "):
                return _by_grey_table(profile)
            if profile[16:20] == _SIGNATURES[space]:
                return _by_profile(space, profile)
        except imagecodecs.CmsError:
            pass
        warnings = [PROFILE_IGNORED]
    if space == "cmyk":
        return Conversion(_plain_cmyk, [_PLAIN_CMYK])
    return Conversion(to_8_bits, warnings)


def _by_profile(space: Space, profile: bytes) -> Conversion:
    chart = _chart(COLOUR_CHANNELS[space])
    shown = _transform(chart, space, profile)
    wider = True
    if space == "rgb":
        if _alike(shown, chart):
            return Conversion(to_8_bits, [])
        unclipped = _transform(chart / np.float32(255), space, profile, np.float32)
        wider = unclipped.max() > 1.01 or unclipped.min() < -0.02
    warnings = [_GAMUT_LOST] if wider else []
    return Conversion(lambda colours: _transform(colours, space, profile), warnings)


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
    colours: Samples, space: Space, profile: bytes, dtype: type[Any] = np.uint8
) -> Samples:
    # Little CMS's shortcut for 16 bits is a coarse table, which bands in the shadows.
    exact = space in ("gray", "rgb") and colours.dtype != np.uint8
    converted = imagecodecs.cms_transform(
        colours[..., 0] if space == "gray" else colours,
        profile,
        _srgb(),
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
