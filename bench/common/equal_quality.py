"""bmmv's bytes over a peer's at equal quality, by each of the five judges. Below 1 is a win."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import bmmv
from bench.common.cache import remembered
from bench.common.judges import Panel, Verdict
from bmmv.compare.peers import Peer

AVIF_QUALITIES = (30, 45, 60, 75)
JPEG_XL_DISTANCES = (6, 4, 2.5, 1.5)
# Prefixes are judged at lengths this far apart, and interpolated.
_RUNG = 1.5
_SHORTEST_PREFIX = 200


class Point(NamedTuple):
    length: int
    verdict: Verdict


def peer_points(panel: Panel, peer: Peer, settings: Sequence[float]) -> list[Point]:
    """One file for each setting. A second run reads the results from disk."""

    def measure() -> list[float]:
        files = [peer.encode(panel.reference, setting) for setting in settings]
        verdicts = panel.judge([peer.decode(file, 3) for file in files])
        return [n for file, v in zip(files, verdicts, strict=True) for n in (len(file), *v)]

    figures = remembered(f"points {panel.fingerprint} {peer.recipe} {tuple(settings)}", measure)
    rows = np.reshape(figures, (len(settings), -1)).tolist()
    return [Point(int(length), Verdict(*verdict)) for length, *verdict in rows]


def prefix_points(panel: Panel, data: bytes, theirs: Sequence[Point]) -> list[Point]:
    """Prefixes of one file: enough to span the quality of `theirs` by every judge, if it can."""
    rungs = np.arange(np.log(len(data) / _SHORTEST_PREFIX) / np.log(_RUNG))
    ladder = [int(len(data) / _RUNG**rung) for rung in rungs[::-1]] or [len(data)]
    lengths, wanted = [point.length for point in theirs], _merits(theirs)

    def judged(first: int, end: int) -> list[Point]:
        pictures = [bmmv.decode(data[:n], size="full", threads=1) for n in ladder[first:end]]
        return list(map(Point, ladder[first:end], panel.judge(pictures)))

    first = min(int(np.searchsorted(ladder, min(lengths))), len(ladder) - 1)
    end = max(int(np.searchsorted(ladder, max(lengths))), first + 1)
    points = judged(first, end)
    while first and (points[0].verdict.merits() > wanted.min(axis=0)).any():
        first -= 1
        points = judged(first, first + 1) + points
    while end < len(ladder) and (points[-1].verdict.merits() < wanted.max(axis=0)).any():
        end += 1
        points += judged(end - 1, end)
    return points


def byte_ratios(ours: Sequence[Point], theirs: Sequence[Point]) -> NDArray[np.float64]:
    """A row for each of `theirs`, and a column for each judge. `ours` go from short to long.

    Beyond the ends of `ours`, the line through its first and last point goes on.
    """
    lengths = np.log([point.length for point in ours])
    columns = []
    for reached, wanted in zip(_merits(ours).T, _merits(theirs).T, strict=True):
        reached = np.maximum.accumulate(reached)
        slope = (lengths[-1] - lengths[0]) / max(reached[-1] - reached[0], 1e-3)
        beyond = wanted - wanted.clip(reached[0], reached[-1])
        columns.append(np.interp(wanted, reached, lengths) + slope * beyond)
    return np.asarray(np.exp(columns).T / [[point.length] for point in theirs])


def _merits(points: Sequence[Point]) -> NDArray[np.float64]:
    return np.array([point.verdict.merits() for point in points])
