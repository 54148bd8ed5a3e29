"""The cache, the budget and the sandbox by themselves."""

import asyncio
import os
import time
from contextlib import closing

import pytest

import bmmv
from bmmv_server.cache.memory import Memory
from bmmv_server.jobs.budget import Budget
from bmmv_server.jobs.sandbox import Sandbox
from bmmv_server.settings import Settings


def test_the_cache_is_bounded_in_bytes_and_drops_the_least_used():
    memory = Memory(420_000)
    for name, length in [*dict.fromkeys("abcde", 100_000).items(), ("huge", 110_000)]:
        memory.put(("group", name), bytes(length), memory.epoch)
        memory.get(("group", "a"))
    assert [name for name in [*"abcde", "huge"] if memory.get(("group", name))] == list("acde")


def test_work_that_began_before_a_delete_is_not_kept():
    async def race():
        memory, release = Memory(100_000), asyncio.Event()
        early = asyncio.create_task(memory.compute(("group", "name"), release.wait))
        await asyncio.sleep(0)
        memory.forget("group")
        release.set()
        return await early, memory.get(("group", "name"))

    assert asyncio.run(race()) == (True, None)


def test_jobs_share_the_memory_and_keep_their_order_within_a_lane():
    async def running_sets():
        budget = Budget(Settings.model_construct(memory_bytes=200, workers=2, jobs=2))
        running, ends = set(), {}

        async def job(name, lane, memory):
            async with budget.reserve(lane, memory):
                running.add(name)
                await ends.setdefault(name, asyncio.Event()).wait()
                running.remove(name)

        jobs = [
            ("a", "encode", 60),
            ("big", "encode", 150),
            ("b", "encode", 1),
            ("p", "preview", 40),
        ]
        tasks = [asyncio.create_task(job(*arguments)) for arguments in jobs]
        seen = []
        while not all(task.done() for task in tasks):
            for _ in range(5):
                await asyncio.sleep(0)
            seen.append(set(running))
            for name in running:
                ends[name].set()
        return seen

    assert asyncio.run(running_sets()) == [{"a", "p"}, {"big"}, {"b"}, set()]


def test_a_job_that_hangs_is_ended_and_its_process_with_it():
    with closing(Sandbox(job_seconds=60)) as sandbox:
        child = sandbox.run(os.getpid)
        assert sandbox.run(os.getpid) == child
        with pytest.raises(bmmv.LimitError, match="memory"):
            sandbox.run(bytearray, 1 << 60)
        sandbox._job_seconds = 0.05
        with pytest.raises(bmmv.LimitError, match="BMMV_JOB_SECONDS"):
            sandbox.run(time.sleep, 600)
        with pytest.raises(ProcessLookupError):
            os.kill(child, 0)
