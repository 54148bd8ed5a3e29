"""Times jobs against each other."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

Job = Callable[[], object]


class Row(NamedTuple):
    what: str
    ratio: str
    figures: str


@dataclass(frozen=True)
class Stopwatch:
    repeats: int
    clock: Callable[[], float] = time.perf_counter

    def best(self, jobs: Mapping[str, Job]) -> dict[str, float]:
        """Each job's least seconds. The jobs take turns, so that a busy spell slows them alike."""
        seconds = dict.fromkeys(jobs, math.inf)
        for _ in range(self.repeats):
            for name, job in jobs.items():
                start = self.clock()
                job()
                seconds[name] = min(seconds[name], self.clock() - start)
        return seconds


def require(holds: bool, claim: str) -> None:
    """The speed of a wrong result is not worth printing."""
    if not holds:
        raise SystemExit(f"it is not true that {claim}")
