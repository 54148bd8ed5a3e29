"""The formats that a plain <img> shows, each at the setting that looks as good as bmmv."""

import bisect
import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import imagecodecs
import numpy as np

from bmmv.compare import peers
from bmmv.score import Samples, Scorer
from bmmv_server.drawing.encoders import jpeg_xl
from bmmv_server.drawing.encoders.format import Writing

_JPEGS = [
    dataclasses.replace(
        peers.JPEG, options={"optimize": True, "progressive": True, "subsampling": subsampling}
    )
    for subsampling in ("4:2:0", "4:4:4")
]


class _ProgressiveJpegXl:
    name = recipe = "Progressive JPEG XL, effort 7"
    settings = range(101)

    def encode(self, pixels: Samples, setting: float) -> bytes:
        return jpeg_xl.write(pixels, Writing(int(setting), effort="best"))

    def decode(self, data: bytes, channels: int) -> Samples:
        return np.asarray(imagecodecs.jpegxl_decode(data))


class Contender(NamedTuple):
    name: str
    suffix: str
    data: bytes
    score: float


class Rival(NamedTuple):
    name: str
    suffix: str
    encoders: Sequence[peers.Peer]

    def nearest(self, pixels: Samples, scorer: Scorer, score: float) -> Contender:
        """Of each encoder's file that scores nearest, the smallest that is good enough."""

        def match(peer: peers.Peer) -> Contender:
            tried: list[Contender] = []

            def score_of(setting: float) -> float:
                file = peer.encode(pixels, setting)
                found = scorer.score(peer.decode(file, 3))
                tried.append(Contender(self.name, self.suffix, file, found))
                return found

            bisect.bisect_left(peer.settings, score, lo=36, key=score_of)
            return min(tried, key=lambda contender: abs(contender.score - score))

        return min(map(match, self.encoders), key=lambda c: (c.score < score - 1, len(c.data)))


RIVALS = {
    rival.suffix: rival
    for rival in [
        Rival("AVIF", "avif", [peers.AVIF]),
        Rival("Progressive JPEG", "jpg", _JPEGS),
        Rival("Progressive JPEG XL", "jxl", [_ProgressiveJpegXl()]),
    ]
}
