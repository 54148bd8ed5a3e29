"""The DCT paper: above JPEG, slightly below EZW but much faster, and tolerant of bit errors."""

import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from bench.papers import shapiro_ezw
from bench.papers.grey_images import decibels, jpeg_within, opened, show
from bmmv.compare.scores import psnr
from bmmv.methods import dct_speck
from bmmv.methods.interface import Pixels
from bmmv.methods.paper_tools import colour, speck, wavelet97
from bmmv.methods.paper_tools.arrays import Floats
from bmmv.methods.paper_tools.blocks import LEVELS, halve
from bmmv.methods.paper_tools.parameters import FINEST_STEP

_WAVELET_LEVELS = 6
_FLIPS = 200
_REPEATS = 40


class Embedded(NamedTuple):
    """A transform and a coder, with no container, so that like is compared with like."""

    forward: Callable[[Floats], Floats]
    inverse: Callable[[Floats], Floats]
    levels: int
    write: Callable[[Floats, int, int], bytes]
    read: Callable[[bytes, tuple[int, ...], int], Floats]

    def encode(self, pixels: Pixels, room: int) -> bytes:
        planes = colour.to_planes(pixels, colour.channel_means(pixels))
        return self.write(self.forward(planes), self.levels, room)

    def decode(self, stream: bytes, original: Pixels) -> Pixels:
        pyramid = self.read(stream, (1, *original.shape[:2]), self.levels)
        return colour.to_pixels(self.inverse(pyramid), colour.channel_means(original))


def _write_speck(pyramid: Floats, levels: int, room: int) -> bytes:
    return speck.encode(pyramid, levels, FINEST_STEP, room)


def _inverse_wavelet(pyramid: Floats) -> Floats:
    return wavelet97.inverse(pyramid, pyramid.shape[1], pyramid.shape[2], _WAVELET_LEVELS)


_WAVELET = partial(wavelet97.forward, levels=_WAVELET_LEVELS), _inverse_wavelet, _WAVELET_LEVELS
_SPECK = _write_speck, partial(speck.decode, step=FINEST_STEP)
_CODECS = {
    "dct-speck": Embedded(dct_speck.forward, dct_speck.inverse, LEVELS, *_SPECK),
    "EZW": Embedded(*_WAVELET, shapiro_ezw.encode, shapiro_ezw.decode),
    "SPECK on 9/7": Embedded(*_WAVELET, *_SPECK),
}


def quality(images: Mapping[str, Pixels]) -> None:
    rows = []
    for name, pixels in images.items():
        for rate in (0.25, 0.5, 1):
            jpeg = jpeg_within(pixels, int(rate * pixels.size / 8))
            shown = [
                code.decode(code.encode(pixels, len(jpeg)), pixels) for code in _CODECS.values()
            ]
            scores = [decibels(pixels, picture) for picture in (opened(jpeg), *shown)]
            rows.append([name, f"{8 * len(jpeg) / pixels.size:.2f}", *scores])
    show("dB in the bytes of a JPEG", ["Image", "Bits a pixel", "JPEG", *_CODECS], rows)


def encoding_time(lena: Pixels) -> None:
    planes = colour.to_planes(lena, colour.channel_means(lena))

    def parts(code: Embedded) -> tuple[float, float]:
        start = time.process_time()
        pyramid = code.forward(planes)
        middle = time.process_time()
        code.write(pyramid, code.levels, lena.size // 16)
        return middle - start, time.process_time() - middle

    # In turns, so that the codecs meet the same caches and the same load.
    least = 1000 * np.min([list(map(parts, _CODECS.values())) for _ in range(_REPEATS)], axis=0)
    rows = [
        [name, *(f"{taken:.1f}" for taken in (*times, sum(times)))]
        for name, times in zip(_CODECS, least, strict=True)
    ]
    header = ["Codec", "Transform", "Coder", "Both"]
    show("Milliseconds to encode Lena 512² at 0.5 bits a pixel", header, rows)


def bit_errors(lena: Pixels) -> None:
    rows = []
    for name in ("dct-speck", "EZW"):
        code = _CODECS[name]
        stream = code.encode(lena, lena.size // 16)
        clean = code.decode(stream, lena)
        trials = []
        for bit in np.random.default_rng(0).integers(8 * len(stream), size=_FLIPS):
            damaged = bytearray(stream)
            damaged[bit // 8] ^= 1 << bit % 8
            shown = code.decode(bytes(damaged), lena)
            changed = halve(np.moveaxis(shown != clean, 2, 0).astype(float), LEVELS) > 0
            stopped = code.decode(stream[: bit // 8], lena)
            trials.append([psnr(lena, shown), psnr(lena, stopped), changed.mean()])
        flipped, cut_short, share = np.median(trials, axis=0)
        rows.append(
            [name, decibels(lena, clean), f"{flipped:.2f}", f"{cut_short:.2f}", f"{share:.0%}"]
        )
    show(
        f"One wrong bit in Lena 512² at 0.5 bits a pixel: medians of {_FLIPS} places",
        ["Codec", "dB intact", "dB with the error", "dB if cut there", "8×8 blocks changed"],
        rows,
    )
