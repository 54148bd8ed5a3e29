"""What one picture costs in bmmv, over what it costs in a peer."""

import time
from collections.abc import Sequence
from functools import partial
from unittest.mock import patch

import imagecodecs
import numpy as np
from PIL import Image

import bmmv
from bench.common.cache import remembered
from bench.common.equal_quality import AVIF_QUALITIES, Point, byte_ratios
from bench.common.judges import Panel, Verdict
from bench.common.timing import Job, Stopwatch, require
from bmmv.compare.peers import AVIF
from bmmv.encoder import encode_pixels
from bmmv.methods.interface import Pixels
from bmmv.options import EncodeOptions
from bmmv.score import Scorer
from bmmv.widths import DEFAULT_QUALITY as RENDITION_QUALITY

_QUALITIES = (10, 55, 75, 87, 95)
_STOPWATCH = Stopwatch(5, time.process_time)


def _encode(
    pixels: Pixels, encoder: int, quality: int | None = None, lossless: bool = False
) -> bytes:
    return encode_pixels(pixels, EncodeOptions(quality, lossless=lossless), 1, encoder=encoder)


def on_grey(pixels: Pixels) -> Pixels:
    """The judges know nothing of alpha."""
    if pixels.shape[2] == 3:
        return pixels
    alpha = pixels[:, :, 3:] / 255
    return np.asarray(np.rint(pixels[:, :, :3] * alpha + 128 * (1 - alpha)), np.uint8)


def over_avif(pixels: Pixels, encoder: int) -> list[float]:
    """Bytes at equal quality, by each judge."""
    panel = Panel(on_grey(pixels))
    avifs = [_avif(pixels, panel, quality) for quality in AVIF_QUALITIES]
    files = [_encode(pixels, encoder, quality=q) for q in _QUALITIES]
    files.sort(key=len)
    verdicts = panel.judge([on_grey(bmmv.decode(file, threads=1)) for file in files])
    ratios = byte_ratios(list(map(Point, map(len, files), verdicts)), avifs)
    # No credit for a file smaller than any that was made.
    ratios = np.maximum(ratios, [[len(files[0]) / avif.length] for avif in avifs])
    return list(np.exp(np.log(ratios).mean(axis=0)))


def _avif(pixels: Pixels, panel: Panel, quality: int) -> Point:
    def measure() -> Sequence[float]:
        file = AVIF.encode(pixels, quality)
        return [len(file), *panel.judge([on_grey(AVIF.decode(file, pixels.shape[2]))])[0]]

    length, *verdict = remembered(f"screen {panel.fingerprint} {AVIF.recipe} {quality}", measure)
    return Point(int(length), Verdict(*verdict))


def over_lossless_peers(pixels: Pixels, encoder: int) -> list[float]:
    """Lossless bytes over JPEG XL's at effort 7, and over WebP's."""
    data = _encode(pixels, encoder, lossless=True)
    require(np.array_equal(on_grey(bmmv.decode(data)), on_grey(pixels)), "lossless is exact")
    jpeg_xl = imagecodecs.jpegxl_encode(pixels, lossless=True, effort=7, numthreads=1)
    return [
        len(data) / len(peer) for peer in (jpeg_xl, imagecodecs.webp_encode(pixels, lossless=True))
    ]


def at_half_width(pixels: Pixels, encoder: int) -> list[float]:
    """A rendition's bytes and a cut's over those of encoder 1's cut for 1/4, and their scores."""
    height, width, _ = pixels.shape
    pixels = pixels[: height // 2 * 2, : width // 2 * 2]
    half = np.asarray(
        Image.fromarray(pixels).resize((width // 2, height // 2), Image.Resampling.LANCZOS)
    )
    files = [
        _encode(half, encoder, quality=RENDITION_QUALITY),
        bmmv.cut(_encode(pixels, encoder), width=width // 2),
        bmmv.cut(_encode(pixels, 1), "1/4"),
    ]
    scorer = Scorer(on_grey(half))
    sizes = ("full", "1/4", "1/4")
    scores = [
        scorer.score(on_grey(bmmv.decode(f, size))) for f, size in zip(files, sizes, strict=True)
    ]
    return [len(file) / len(files[-1]) for file in files[:-1]] + scores


def times(pixels: Pixels, encoder: int) -> list[float]:
    """Over encoder 1's, on one thread: decoding, decoding a lossless file, and encoding."""
    ratios = []
    for lossless in (False, True):
        files = [_encode(pixels, each, lossless=lossless) for each in (encoder, 1)]
        ratios.append(time_ratio(*(partial(bmmv.decode, file, threads=1) for file in files)))
    encodes = (partial(_encode, pixels, each) for each in (encoder, 1))
    return [*ratios, time_ratio(*encodes)]


def time_ratio(first: Job, second: Job) -> float:
    seconds = _STOPWATCH.best({"first": first, "second": second})
    return seconds["first"] / seconds["second"]


def cost_to_a_photo(pixels: Pixels, encoder: int) -> list[float]:
    """Bytes and encoding time, over those of an encode that does not look for screen content."""
    encode = partial(_encode, pixels, encoder)

    def without_looking() -> bytes:
        with patch("bmmv.sharp.find_photos", return_value=None):
            return encode()

    return [len(encode()) / len(without_looking()), time_ratio(encode, without_looking)]
