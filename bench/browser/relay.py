"""A real bmmv server, and a host in front of it that watches what it sends."""

import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import httpx

from bench.browser.host import Host, Reply

_HOP_HEADERS = {"connection", "content-encoding", "content-length", "transfer-encoding"}


def _client(url: httpx.URL | str) -> httpx.Client:
    # It speaks plain HTTP, and loading certificates takes longer than most requests.
    return httpx.Client(base_url=url, trust_env=False, verify=False, timeout=60)


@contextmanager
def running_server(store: Path, log: int | None = None, **settings: str) -> Iterator[httpx.Client]:
    process = subprocess.Popen(
        [sys.executable, "-m", "bmmv_server", "serve", "--port", "0"],
        stdout=subprocess.PIPE,
        stderr=log,
        text=True,
        env=os.environ | {"BMMV_STORE": str(store)} | settings,
    )
    try:
        assert process.stdout
        (*_, url) = re.findall(r"http://[\d.:]+", process.stdout.readline())
        with _client(url) as http:
            http.get("/healthz").raise_for_status()
            yield http
    finally:
        process.terminate()
        process.communicate()


class Relay(Host):
    """Passes on to the server whatever it has no file for. `tamper` may change each reply."""

    def __init__(self, server: httpx.URL) -> None:
        super().__init__()
        self._client = _client(server)
        self.tamper: Callable[[str, Reply], object] = lambda path, reply: None

    def __exit__(self, *details: object) -> None:
        super().__exit__(*details)
        self._client.close()

    def answer(self, target: str, headers: Mapping[str, str]) -> Reply:
        if target.partition("?")[0] in self.files:
            reply = super().answer(target, headers)
        else:
            passed = {name: headers[name] for name in ("range", "accept") if name in headers}
            response = self._client.get(target, headers=passed)
            kept = {k: v for k, v in response.headers.items() if k not in _HOP_HEADERS}
            reply = Reply(response.content, response.status_code, kept)
        self.tamper(target, reply)
        return reply
