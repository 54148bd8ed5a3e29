"""The formats that a plain <img> shows, each at the setting that looks as good as bmmv."""

import bisect
import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from bmmv.compare import peers
from bmmv.score import Samples, Scorer

_LOWEST_SETTING = 36


class _Attempt(NamedTuple):
    data: bytes
    score: float


class Rival(NamedTuple):
    name: str
    suffix: str
    encoders: Sequence[peers.Peer]

    def file_like(self, pixels: Samples, scorer: Scorer, score: float) -> bytes:
        """Of each encoder's file that scores nearest, the smallest that is good enough."""

        def nearest(peer: peers.Peer) -> _Attempt:
            attempts: list[_Attempt] = []

            def score_of(setting: float) -> float:
                file = peer.encode(pixels, setting)
                attempts.append(_Attempt(file, scorer.score(peer.decode(file, 3))))
                return attempts[-1].score

            bisect.bisect_left(peer.settings, score, lo=_LOWEST_SETTING, key=score_of)
            return min(attempts, key=lambda attempt: abs(attempt.score - score))

        candidates = map(nearest, self.encoders)
        return min(candidates, key=lambda each: (each.score < score - 1, len(each.data))).data


def _progressive_jpeg(subsampling: str) -> peers.Peer:
    options = {"optimize": True, "progressive": True, "subsampling": subsampling}
    return dataclasses.replace(peers.JPEG, options=options)


AVIF = Rival("AVIF", "avif", [peers.AVIF])
JPEG = Rival("Progressive JPEG", "jpg", [_progressive_jpeg("4:2:0"), _progressive_jpeg("4:4:4")])
