"""A picture as a `.bmmv` file of its own."""

import bmmv
from bmmv.encoder import encode_pixels
from bmmv.methods.interface import Pixels
from bmmv.options import EncodeOptions
from bmmv_server.drawing.encoders.format import Format, Writing
from bmmv_server.drawing.encoders.look import Judge

_HIGHEST_SCORE = 92
"""Up to here, the codec's quality is the score that it aims at."""
_NEAR_ENOUGH, _MOST_CORRECTION = 1.5, 12
# A sharp layer costs a page a second decoder of 25 kB. Screenshots gain this much and come in
# company, so they repay it. Photos that get a layer by accident gain less.
_SHARP_DECODER_BYTES, _SHARP_GAIN = 25_000, 1.4


def write(pixels: Pixels, writing: Writing, max_bytes: int | None = None) -> bytes:
    """The codec only predicts its score, so that is measured, and corrected once."""
    if writing.lossless:
        return _encoded(pixels, EncodeOptions(lossless=True), writing, max_bytes)
    aim = writing.quality
    data = _encoded(pixels, EncodeOptions(aim, max_bytes), writing, max_bytes)
    if aim > _HIGHEST_SCORE:
        return data
    limit, space = pixels[..., 0].size, writing.colour_space
    shown = bmmv.decode(data, threads=1, max_pixels=limit, colour_space=space)
    lack = aim - Judge(pixels).score(shown.reshape(*pixels.shape[:2], -1))
    if abs(lack) <= _NEAR_ENOUGH:
        return data
    quality = round(aim + min(max(lack, -_MOST_CORRECTION), _MOST_CORRECTION))
    return _encoded(pixels, EncodeOptions(min(max(quality, 1), 99), max_bytes), writing, max_bytes)


def _encoded(
    pixels: Pixels, options: EncodeOptions, writing: Writing, max_bytes: int | None
) -> bytes:
    # Under a budget the two are as long, and the better picture wins.
    def pays(plain: int, layered: int) -> bool:
        return plain >= min(layered + _SHARP_DECODER_BYTES, layered * _SHARP_GAIN)

    # Only a viewer that reads version 2 asks for renditions.
    data = encode_pixels(
        pixels,
        options,
        1,
        colour_space=writing.colour_space,
        thrift=True,
        sharp_pays=None if options.lossless or max_bytes else pays,
    )
    return bmmv.cut(data, max_bytes=max_bytes) if max_bytes and len(data) > max_bytes else data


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
