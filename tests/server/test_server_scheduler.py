"""Turns between clients, memory for large jobs, and work that nobody waits for."""

import asyncio

import pytest

from bmmv_server.errors import UnavailableError
from bmmv_server.jobs.budget import CLIENT, Budget
from bmmv_server.settings import Settings
from bmmv_server.web.clients import client_of


class Jobs:
    """Each runs until it is told to end."""

    def __init__(self, **settings):
        self._budget = Budget(Settings.model_construct(**{"memory_bytes": 100, **settings}))
        self._ends, self.tasks, self.begun = {}, {}, []

    async def add(self, name, client="", memory=0, lane="thumbnail"):
        async def job():
            CLIENT.set(client)
            async with self._budget.reserve(lane, memory, 0.1):
                self.begun.append(name)
                await self._ends[name].wait()

        self._ends[name], self.tasks[name] = asyncio.Event(), asyncio.create_task(job())
        await self.settle()

    async def end(self, name):
        self._ends[name].set()
        await self.settle()

    async def settle(self):
        for _ in range(5):
            await asyncio.sleep(0)


def test_a_flood_from_one_client_neither_delays_nor_shuts_out_another():
    async def flood():
        jobs = Jobs(jobs=1, queue_length=20)
        for number in range(30):
            await jobs.add(number, "flood")
        await jobs.add("visitor", "other")
        await jobs.end(0)
        assert jobs.begun == [0, "visitor"]
        dropped = [name for name, task in jobs.tasks.items() if task.done() and task.exception()]
        assert dropped == list(range(20, 30))
        assert isinstance(jobs.tasks[20].exception(), UnavailableError)

    asyncio.run(flood())


def test_small_jobs_that_keep_coming_do_not_starve_a_large_one():
    async def stream():
        jobs = Jobs(jobs=2)
        await jobs.add(0, memory=10)
        await jobs.add("large", memory=95, lane="encode")
        for number in range(1, 20):
            await jobs.add(number, memory=10)
            await jobs.end(number - 1)
        return jobs.begun

    assert asyncio.run(stream()).index("large") <= 3


def test_background_work_waits_for_visitors_and_gives_way_to_them():
    async def compete():
        jobs = Jobs(jobs=1)
        await jobs.add("first")
        await jobs.add("improving", memory=80, lane="background")
        await jobs.add("second")
        await jobs.end("first")
        await jobs.end("second")
        await jobs.add("large", memory=80)
        await jobs.settle()
        assert jobs.begun == ["first", "second", "improving", "large"]
        assert jobs.tasks["improving"].cancelled()

    asyncio.run(compete())


@pytest.mark.parametrize(
    ("peer", "forwarded", "client"),
    [
        ("203.0.113.9", "198.51.100.1", "203.0.113.9"),
        ("127.0.0.1", "198.51.100.1", "198.51.100.1"),
        ("127.0.0.1", "made up, 198.51.100.1:4711, 10.0.0.2", "198.51.100.1"),
        ("::ffff:127.0.0.1", "[2001:db8::7]:4711", "2001:db8::/64"),
        ("127.0.0.1", "", "127.0.0.1"),
    ],
)
def test_only_a_trusted_proxy_can_say_who_the_client_is(peer, forwarded, client):
    scope = {"client": (peer, 1), "headers": [(b"x-forwarded-for", forwarded.encode())]}
    assert client_of(scope, ("127.0.0.0/8", "10.0.0.0/8")) == client
