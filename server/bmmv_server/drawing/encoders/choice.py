"""The smallest file that reaches a score, in any of several formats."""

from collections.abc import Mapping, Sequence
from functools import cache

from bmmv.methods.interface import Pixels
from bmmv_server.drawing.encoders import palette
from bmmv_server.drawing.encoders.format import Format, Writing, Written
from bmmv_server.drawing.encoders.scoring import SHORTFALL, Judge, search

_QUICK_TRIES, _BEST_TRIES = 6, 3
# The least that a way of writing comes to, as a fraction of a quick file that stands for it. It
# is tried further only if that would win.
_LOSSY_HOPE, _LOSSLESS_HOPE, _PALETTE_HOPE = 0.85, 0.5, 0.15


def smallest(pixels: Pixels, formats: Sequence[Format], writing: Writing, aim: float) -> Written:
    """If none reaches the aim, the one that comes nearest. Name the likeliest format first."""
    contest = _Contest(pixels, aim)
    for entry in formats:
        if entry.lossy:
            is_open = entry.chromas and not writing.chroma
            for chroma in entry.chromas if is_open else (writing.chroma,):
                contest.try_lossy(entry, writing._replace(chroma=chroma))
    # One of these is enough, since they rank alike for most pictures.
    if exact := [entry for entry in formats if entry.lossless or entry.palette]:
        contest.try_exact(max(exact, key=lambda entry: (entry.palette, entry.lossless)), writing)
    return contest.winner


class _Contest:
    def __init__(self, pixels: Pixels, aim: float) -> None:
        self._pixels, self._aim, self._judge = pixels, aim, Judge(pixels)
        self._entries: list[Written] = []

    @property
    def winner(self) -> Written:
        return min(self._entries, key=self._rank)

    def try_lossy(self, entry: Format, writing: Writing) -> None:
        """Quick encodes find the quality, and slow ones then correct it."""
        table, aim = entry.quality_by_score, self._aim - entry.best_effort_points
        quick = self._searched(entry, writing._replace(effort="quick"), table, aim)
        if self._could_win(len(quick.data) * _LOSSY_HOPE):
            best = quick.writing._replace(effort="best")
            self._entries.append(self._searched(entry, best, table, self._aim))

    def try_exact(self, entry: Format, writing: Writing) -> None:
        """The pixels as they are, and with as few colours as will do."""
        lossless = writing._replace(lossless=True, quality=100, effort="quick")
        length = len(entry.write(self._pixels, lossless))
        if entry.palette and self._could_win(length * _PALETTE_HOPE):
            indexed = writing._replace(indexed=True, effort="quick")
            quick = self._searched(entry, indexed, palette.QUALITY_BY_SCORE, self._aim)
            self._enter_at_best(entry, quick.writing, quick.score)
        if entry.lossless and self._could_win(length * _LOSSLESS_HOPE):
            self._enter_at_best(entry, lossless, 100)

    def _searched(
        self, entry: Format, writing: Writing, table: Mapping[int, int], aim: float
    ) -> Written:
        @cache
        def written(quality: int) -> Written:
            tried = writing._replace(quality=quality)
            data = entry.write(self._pixels, tried)
            return Written(data, entry, tried, self._judge.score(entry.read(data)))

        is_quick = writing.effort == "quick"
        tries, start = (_QUICK_TRIES, None) if is_quick else (_BEST_TRIES, writing.quality)
        return written(search(aim, lambda quality: written(quality).score, table, tries, start))

    def _enter_at_best(self, entry: Format, writing: Writing, score: float) -> None:
        """For a way of writing whose pixels do not depend on the effort."""
        best = writing._replace(effort="best")
        self._entries.append(Written(entry.write(self._pixels, best), entry, best, score))

    def _rank(self, written: Written) -> tuple[float, float]:
        return max(self._aim - SHORTFALL - written.score, 0), len(written.data)

    def _could_win(self, length: float) -> bool:
        return not self._entries or (0, length) < self._rank(self.winner)
