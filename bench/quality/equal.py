"""bmmv's bytes over those of AVIF and JPEG XL at equal quality, by five judges."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

import bmmv
from bench.common.equal_quality import (
    AVIF_QUALITIES,
    JPEG_XL_DISTANCES,
    byte_ratios,
    peer_points,
    prefix_points,
)
from bench.common.judges import JUDGES, Panel
from bench.common.report import markdown_table
from bench.quality.peers import PEERS
from bench.quality.reference import Reference
from bench.quality.run import Run

SETTINGS: dict[str, tuple[str, Sequence[float]]] = {
    "avif": ("qualities", AVIF_QUALITIES),
    "avif-slow": ("qualities", AVIF_QUALITIES),
    "jpegxl": ("distances", JPEG_XL_DISTANCES),
}
# Well past every peer's setting, so that the encoder cannot suit the file to any of them.
_QUALITY = 94


def report(run: Run) -> Iterator[str]:
    peers = [key for key in SETTINGS if key in run.peers]
    # By image, peer, setting and judge.
    logs = np.log(run.each(lambda reference: _ratios(reference, peers)))
    yield "The bytes of a prefix of bmmv over the peer's, as geometric means. Below 1 is a win."
    rows = [
        [PEERS[key].name, *_cells(of_peer), f"{(of_peer.mean(axis=(1, 2)) < 0).sum()}"]
        for key, of_peer in zip(peers, logs.swapaxes(0, 1), strict=True)
    ]
    yield markdown_table(["Against", *JUDGES, "All five", "Images won"], rows)
    for key, of_peer in zip(peers, logs.swapaxes(0, 1), strict=True):
        control, settings = SETTINGS[key]
        ratios = np.exp(of_peer.mean(axis=(0, 2)))
        each = ", ".join(f"{s:g} ({ratio:.2f})" for s, ratio in zip(settings, ratios, strict=True))
        yield f"{PEERS[key].name}: {PEERS[key].recipe}, at {control} {each}."


def _ratios(reference: Reference, peers: Sequence[str]) -> list[NDArray[np.float64]]:
    panel = Panel(reference.pixels)
    data = bmmv.encode(reference.pixels, quality=_QUALITY, threads=1)
    theirs = [peer_points(panel, PEERS[key], SETTINGS[key][1]) for key in peers]
    return [byte_ratios(prefix_points(panel, data, points), points) for points in theirs]


def _cells(logs: NDArray[np.float64]) -> list[str]:
    by_judge = logs.mean(axis=(0, 1))
    return [f"{ratio:.3f}" for ratio in np.exp([*by_judge, by_judge.mean()])]
