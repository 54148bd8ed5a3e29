"""Finds the settings at which an encoder meets a budget, in few encodes."""

from collections.abc import Callable, Sequence
from math import log2
from typing import NamedTuple


class Bracket(NamedTuple):
    """A setting that fits the budget and a higher one that does not. None past either end."""

    under: float | None
    over: float | None


class BudgetSearch:
    """Searches `settings`, along which files grow. Each budget gains from the earlier ones."""

    def __init__(self, settings: Sequence[float], file_bytes: Callable[[float], int]) -> None:
        self._settings = settings
        self._file_bytes = file_bytes
        self._octaves: dict[int, float] = {}

    def bracket(self, budget: int, slack: float = 0) -> Bracket:
        """Neighbouring settings, or ones whose distances from the budget multiply to under `slack`.

        That product, in octaves of file size, bounds the error of interpolating between the two.
        """
        goal, known, count = log2(budget), self._octaves, len(self._settings)
        tries = 0
        while True:
            under = max((i for i in known if known[i] <= goal), default=-1)
            over = min((i for i in known if i > under), default=count)
            between = under in known and over in known
            if over - under == 1 or (
                between and (goal - known[under]) * (known[over] - goal) < slack
            ):
                return Bracket(
                    self._settings[under] if under in known else None,
                    self._settings[over] if over in known else None,
                )
            tries += 1
            # Guesses creep where the curve is flat or bent, so they take turns with bisection.
            guess = None if tries > 3 and tries % 2 == 0 else self._guess(goal)
            index = (under + over) // 2 if guess is None else min(max(guess, under + 1), over - 1)
            known[index] = log2(self._file_bytes(self._settings[index]))

    def _guess(self, goal: float) -> int | None:
        """Where the line through the two nearest sizes meets the goal."""
        indexes = {octaves: index for index, octaves in self._octaves.items()}
        if len(indexes) < 2:
            return None
        near, far = sorted(indexes, key=lambda octaves: abs(octaves - goal))[:2]
        return round(indexes[near] + (goal - near) * (indexes[far] - indexes[near]) / (far - near))
