"""One photo as bmmv, progressive JPEG and AVIF, all of the same final quality."""

import bisect
import dataclasses
from typing import NamedTuple

import bmmv
from bench.common.scorer import Samples, Scorer
from bmmv.compare import peers

_JPEGS = [
    dataclasses.replace(
        peers.JPEG, options={"optimize": True, "progressive": True, "subsampling": subsampling}
    )
    for subsampling in ("4:2:0", "4:4:4")
]


class Contender(NamedTuple):
    name: str
    suffix: str
    data: bytes
    score: float


def contenders(pixels: Samples, scorer: Scorer) -> list[Contender]:
    """bmmv at its default quality, and the others at the setting that scores nearest to that."""
    data = bmmv.encode(pixels)
    score = scorer.score(bmmv.decode(data))

    def match(peer: peers.Peer, name: str, suffix: str) -> Contender:
        tried: list[Contender] = []

        def score_of(setting: float) -> float:
            file = peer.encode(pixels, setting)
            tried.append(Contender(name, suffix, file, scorer.score(peer.decode(file, 3))))
            return tried[-1].score

        bisect.bisect_left(peer.settings, score, lo=40, key=score_of)
        return min(tried, key=lambda contender: abs(contender.score - score))

    jpegs = [match(peer, "Progressive JPEG", "jpg") for peer in _JPEGS]
    return [
        Contender("bmmv", "bmmv", data, score),
        min(jpegs, key=lambda jpeg: (jpeg.score < score - 1, len(jpeg.data))),
        match(peers.AVIF, peers.AVIF.name, "avif"),
    ]
