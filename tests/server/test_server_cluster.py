"""Two servers and two workers on S3 and a real Redis, each killed in turn."""

import itertools
from contextlib import ExitStack

import pytest
import redis
from serving import BMMV, Process, eventually, settings_environment
from uploadable import noise

import bmmv
from bench.serve.peers import accepts, free_port, program


class Cluster:
    def __init__(self, stack, folder, **settings):
        self._stack = stack
        self._logs = (folder / f"{number}.log" for number in itertools.count())
        self.port = free_port()
        self.settings = {"broker": f"redis://127.0.0.1:{self.port}/0", "TMPDIR": folder, **settings}

    def start_redis(self):
        command = [
            program("redis-server"),
            "--bind",
            "127.0.0.1",
            "--port",
            self.port,
            "--save",
            "",
        ]
        process = self._stack.enter_context(Process(command, next(self._logs)))
        process.wait_for(lambda: accepts(self.port))
        return process

    def start_worker(self):
        environment = settings_environment(**self.settings)
        return self._stack.enter_context(Process([*BMMV, "worker"], next(self._logs), environment))

    def messages(self):
        with redis.Redis("127.0.0.1", self.port) as connection:
            return connection.llen("bmmv")


@pytest.fixture
def cluster(s3, faults, tmp_path):
    settings = {"store": s3.new_store(), "sweep_seconds": 0.5, "wait_seconds": 0.3}
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path, **settings, **s3.variables, **faults.variables)


def test_no_accepted_upload_is_lost_whichever_process_dies(cluster, start, faults):
    contents = {}

    def upload(server, wait=False):
        content = noise()
        response = server.upload(content, wait)
        contents[response.raise_for_status().headers["location"]] = content
        return response

    broker = cluster.start_redis()
    first, second = start(**cluster.settings), start(**cluster.settings | {"wait_seconds": 60})

    assert upload(first, wait=True).status_code == 202, "no worker has come yet"
    with faults.holding() as begun:
        upload(second)
        workers = [cluster.start_worker(), cluster.start_worker()]
        begun(2)
        upload(first)
        eventually(cluster.messages)
        assert second.metric("bmmv_queue_depth") == 3

        workers[0].kill()
        upload(second)
        broker.kill()
        upload(first)
        first.kill()
        cluster.start_redis()
        workers[0] = cluster.start_worker()
        begun(3)
        workers[1].kill()
        first = start(**cluster.settings)
        upload(second)
        second.kill()

    second = start(**cluster.settings | {"wait_seconds": 60})
    assert upload(second, wait=True).status_code == 201
    for address, content in contents.items():
        assert first.finished(address)["status"] == "ready"
        assert first.http.get(f"{address}.bmmv").content == bmmv.encode(content)
    for ending in (".bmmv", ".bmmv?size=1/4", ".jpg?max_bytes=500", ".avif"):
        one, other = (server.http.get(address + ending) for server in (first, second))
        assert (one.content, one.headers["etag"]) == (other.content, other.headers["etag"])
    assert second.metric("bmmv_encode_seconds_count") == 1

    first.http.delete(address)
    eventually(lambda: second.http.get(f"{address}.avif").status_code == 404)
    eventually(lambda: first.metric("bmmv_queue_depth") == cluster.messages() == 0)

    with faults.holding() as begun:
        last = upload(first).headers["location"]
        begun()
        workers[0].popen.terminate()
    assert workers[0].popen.wait(60) == 0
    assert first.http.get(last).json()["status"] == "ready"
