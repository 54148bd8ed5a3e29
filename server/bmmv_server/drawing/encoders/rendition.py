"""A picture as a `.bmmv` file of its own."""

import bmmv
from bmmv.encoder import encode_pixels
from bmmv.methods.interface import Pixels
from bmmv.options import EncodeOptions
from bmmv_server.drawing.encoders.format import Format, Writing
from bmmv_server.drawing.encoders.scoring import Judge

_HIGHEST_SCORE = 92
"""Up to here, the codec's quality is the score that it aims at."""
_NEAR_ENOUGH, _MOST_CORRECTION = 1.5, 12
_SHARP_DECODER_BYTES = 25_000
# Photos that get a sharp layer by accident gain less than this, and small logos save less.
_SCREENSHOT_GAIN, _SCREENSHOT_SAVING = 1.4, 2_000


def write(pixels: Pixels, writing: Writing, max_bytes: int | None = None) -> bytes:
    if not (writing.lossless or max_bytes):
        return _at_score(pixels, writing.quality, writing.colour_space)
    lossy = EncodeOptions(writing.quality, max_bytes)
    options = EncodeOptions(lossless=True) if writing.lossless else lossy
    # Only a viewer that reads version 2 asks for renditions, so they can all be thrifty.
    data = encode_pixels(pixels, options, 1, colour_space=writing.colour_space, thrift=True)
    return bmmv.cut(data, max_bytes=max_bytes) if max_bytes and len(data) > max_bytes else data


def sharp_pays(plain: int, layered: int) -> bool:
    """Whether a sharp layer is worth the second decoder that it costs a page.

    One picture must repay it alone, unless it gains as screenshots do, which come in company.
    """
    saving = plain - layered
    is_screenshot = plain >= layered * _SCREENSHOT_GAIN and saving >= _SCREENSHOT_SAVING
    return is_screenshot or saving >= _SHARP_DECODER_BYTES


def _at_score(pixels: Pixels, aim: int, colour_space: str) -> bytes:
    """The codec only predicts its score, so that is measured, and corrected once."""

    def encoded(quality: int) -> bytes:
        options = EncodeOptions(max(quality, 1))
        return encode_pixels(
            pixels, options, 1, colour_space=colour_space, thrift=True, sharp_pays=sharp_pays
        )

    data = encoded(aim)
    if aim > _HIGHEST_SCORE:
        return data
    shown = bmmv.decode(data, threads=1, max_pixels=pixels[..., 0].size, colour_space=colour_space)
    lack = aim - Judge(pixels).score(shown.reshape(*pixels.shape[:2], -1))
    if abs(lack) <= _NEAR_ENOUGH:
        return data
    return encoded(min(round(aim + min(max(lack, -_MOST_CORRECTION), _MOST_CORRECTION)), 99))


FORMAT = Format(
    "bmmv",
    "image/x-bmmv",
    "bmmv",
    write,
    extra_bytes_per_pixel=16,
    seconds_per_megapixel=0.15,
    quality=75,
    knee=75,
)
