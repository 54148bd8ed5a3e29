"""Shares native calls, which release the interpreter lock, between threads."""

import os
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

# Below this, starting a thread costs about as much as it saves.
_PIXELS_PER_THREAD = 100_000


class Task(NamedTuple):
    run: Callable[[], None]
    after: Iterable[int] = ()
    """The earlier tasks, by index, that must be done first."""


def thread_count(threads: int | None, pixels: int) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min(threads or cores or 1, pixels // _PIXELS_PER_THREAD))


def run_tasks(tasks: Sequence[Task], threads: int) -> None:
    """Each thread, the caller's too, takes the first task that is ready: no hand-over waits."""
    waiting = {index: set(task.after) for index, task in enumerate(tasks)}
    done: set[int] = set()
    changed = threading.Condition()

    def take() -> int | None:
        with changed:
            while waiting:
                for index, earlier in waiting.items():
                    if earlier <= done:
                        del waiting[index]
                        return index
                changed.wait()
        return None

    def work() -> None:
        try:
            while (index := take()) is not None:
                tasks[index].run()
                with changed:
                    done.add(index)
                    changed.notify_all()
        finally:
            # After a failure, nothing more is begun.
            with changed:
                waiting.clear()
                changed.notify_all()

    with ThreadPoolExecutor(threads) as pool:
        others = [pool.submit(work) for _ in range(threads - 1)]
        work()
    for other in others:
        other.result()
