"""No visitor can hold the server up."""

import asyncio
import os
import socket
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
from serving import assert_problem, eventually, read_until_closed
from uploadable import noise, opened, saved

from bmmv_server.jobs.budget import Budget
from bmmv_server.jobs.ledger import FOLDER_VARIABLE
from bmmv_server.settings import Settings


def ask(connection, address):
    connection.sendall(f"GET {address} HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n".encode())
    return connection


def test_a_thumbnail_passes_large_jobs_and_jobs_whose_clients_left_are_dropped(start, faults):
    server = start(jobs=1, queue_length=6, **faults.variables)
    address = server.add(saved(np.zeros((1000, 1000), np.uint8)))
    with faults.holding() as begun:
        with ExitStack() as clients:
            for quality in range(1, 8):
                ask(clients.enter_context(server.connect()), f"{address}.avif?quality={quality}")
            drawing = begun()
            eventually(lambda: server.metric("bmmv_cache_misses_total") == 7)
            assert opened(server.http.get(f"{address}.jpg?width=50")).size == (50, 50)
        eventually(lambda: server.metric("bmmv_requests_total", status="499") == 7)
        eventually(lambda: not Path(f"/proc/{drawing}").exists())
        assert opened(server.http.get(f"{address}.webp?max_bytes=90k")).size == (1000, 1000)


def test_a_job_goes_on_for_the_client_that_stays(folder_server):
    address, faults = f"{folder_server.add(noise())}.avif", folder_server.faults
    left = folder_server.metric("bmmv_requests_total", status="499")
    with folder_server.connect() as staying:
        with faults.holding() as begun:
            with folder_server.connect() as leaving:
                ask(leaving, address)
                drawing = begun()
                hits = folder_server.metric("bmmv_cache_hits_total")
                ask(staying, address)
                eventually(lambda: folder_server.metric("bmmv_cache_hits_total") > hits)
            eventually(lambda: folder_server.metric("bmmv_requests_total", status="499") > left)
        assert read_until_closed(staying).startswith(b"HTTP/1.1 200")
    assert faults.encodes[-1] == drawing


@pytest.mark.parametrize("route", ["GET /healthz", "POST /images"])
def test_trailers_count_against_the_limit_on_headers(folder_server, route):
    head = f"{route} HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n"
    with folder_server.connect() as connection:
        connection.sendall(head.encode())
        with pytest.raises(ConnectionError):  # noqa: PT012
            for _ in range(2000):
                connection.sendall(b"x-filler: %b\r\n" % (b"a" * 50_000))


@pytest.mark.parametrize("path", ["/healthz", "/i/none.jpg", "/images/none.bmmv", "/gallery/files"])
def test_a_long_query_is_refused_before_any_route_reads_it(folder_server, path):
    strays = "&".join(f"x{number}=1" for number in range(2000))
    assert_problem(folder_server.http.get(f"{path}?{strays}"), 422, "longer than 4096 bytes")


def test_bodies_for_slow_readers_leave_memory_once_they_pass_the_budget(start):
    def resident_bytes():
        return int(Path(f"/proc/{server.popen.pid}/statm").read_text().split()[1]) * 4096

    server = start(memory_bytes="40MB", cache_bytes="1MB", disk_cache_bytes=0)
    address = server.add(noise(1100, 1000), lossless=True)
    whole = server.http.get(f"{address}.bmmv?max_bytes=3000000").content
    before, readers = resident_bytes(), []
    with ExitStack() as clients:
        for number in range(40):
            reader = clients.enter_context(socket.socket())
            reader.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
            reader.connect(("127.0.0.1", server.port))
            ask(reader, f"{address}.bmmv?max_bytes={3_000_000 - number * 1000}")
            assert reader.recv(12) == b"HTTP/1.1 200"
            readers.append(reader)
        assert resident_bytes() - before < 40 * len(whole) / 2
        assert read_until_closed(readers[0]).endswith(whole)
        assert len(read_until_closed(readers[-1])) > len(whole) - 50_000


def test_workers_share_one_budget(tmp_path, monkeypatch):
    async def admissions():
        order = []

        async def job(name, budget):
            async with budget.reserve("preview", 70_000):
                order.append(f"{name} starts")
                await asyncio.sleep(0)
                order.append(f"{name} ends")

        settings = Settings(memory_bytes=100_000, workers=2)
        one = Budget(settings)
        with monkeypatch.context() as patch:
            patch.setattr(os, "getpid", os.getppid)
            other = Budget(settings)
        await asyncio.gather(job("one", one), job("other", other))
        return order

    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    assert asyncio.run(admissions()) == ["one starts", "one ends", "other starts", "other ends"]
