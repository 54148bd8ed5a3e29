"""Shares native calls, which release the interpreter lock, between threads."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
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
    if threads == 1:
        for task in tasks:
            task.run()
        return
    waiting = [set(task.after) for task in tasks]
    followers: list[list[int]] = [[] for _ in tasks]
    for index, earlier in enumerate(waiting):
        for before in earlier:
            followers[before].append(index)
    pool = ThreadPoolExecutor(threads)
    try:
        running: dict[Future[None], int] = {
            pool.submit(task.run): index for index, task in enumerate(tasks) if not waiting[index]
        }
        while running:
            for done in wait(running, return_when=FIRST_COMPLETED).done:
                done.result()
                index = running.pop(done)
                for follower in followers[index]:
                    waiting[follower].remove(index)
                    if not waiting[follower]:
                        running[pool.submit(tasks[follower].run)] = follower
    finally:
        pool.shutdown(cancel_futures=True)
