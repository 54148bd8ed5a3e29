"""Real servers, workers and their neighbours, each a process of its own on loopback."""

import os
import re
import resource
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
from prometheus_client.parser import text_string_to_metric_families

BMMV = [sys.executable, "-m", "bmmv_server"]
PATIENCE_SECONDS = 60


def clean_environment(**variables):
    """Nothing of the user's may steer a test: no settings, credentials or proxies."""
    foreign = re.compile(r"BMMV_|AWS_|PROMETHEUS_|.*_PROXY$", re.IGNORECASE)
    kept = {name: value for name, value in os.environ.items() if not foreign.match(name)}
    return kept | {name: str(value) for name, value in variables.items()}


def settings_environment(**settings):
    """Lower-case names are settings, and others are variables as they stand."""
    named = {f"BMMV_{k.upper()}" if k.islower() else k: v for k, v in settings.items()}
    return clean_environment(**named)


def run_bmmv(*arguments, **settings):
    return subprocess.run(
        [*BMMV, *map(str, arguments)],
        env=settings_environment(**settings),
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
    )


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


class Process:
    def __init__(self, command, log, environment=None):
        self._log = log
        with log.open("wb") as output:
            self.popen = subprocess.Popen(
                list(map(str, command)),
                env=environment or clean_environment(),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                cwd=log.parent,
                start_new_session=True,
            )
        with suppress(ProcessLookupError):
            resource.prlimit(self.popen.pid, resource.RLIMIT_CORE, (0, 0))

    @property
    def log(self):
        return self._log.read_text()

    def wait_for(self, condition):
        def happened():
            assert self.popen.poll() is None, self.log
            return condition()

        return eventually(happened)

    def kill(self):
        """kill -9, of the process and of all that it started."""
        if self.popen.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(self.popen.pid, signal.SIGKILL)
            self.popen.wait()

    def stop(self):
        self.popen.terminate()
        return self.popen.wait(PATIENCE_SECONDS)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()


class Server(Process):
    def __init__(self, log, *flags, **settings):
        self.settings = settings = {"cache_dir": log.with_name("cache"), **settings}
        super().__init__(
            [*BMMV, "serve", "--port", 0, *flags], log, settings_environment(**settings)
        )
        self.port = int(self.wait_for(lambda: re.search(r" at http://.*:(\d+)/", self.log))[1])
        self.url = f"http://127.0.0.1:{self.port}"
        self.http = client(self.url)

    def upload(self, content, wait=True, **options):
        headers = {} if wait else {"prefer": "respond-async"}
        return self.http.post("/images", content=content, params=options, headers=headers)

    def add(self, content, **options):
        """Upload, and return the address of the image."""
        response = self.upload(content, **options)
        assert response.is_success, response.text
        return response.headers["location"]

    def finished(self, address):
        def description():
            described = self.http.get(address).json()
            return described["status"] != "queued" and described

        return eventually(description)

    def metric(self, name, **labels):
        families = text_string_to_metric_families(self.http.get("/metrics").text)
        samples = (sample for family in families for sample in family.samples)
        return sum(
            s.value for s in samples if s.name == name and labels.items() <= s.labels.items()
        )

    def connect(self):
        return socket.create_connection(("127.0.0.1", self.port), PATIENCE_SECONDS)

    def kill(self):
        super().kill()
        if hasattr(self, "http"):
            self.http.close()


def client(url):
    """It speaks no TLS, and loading the certificates would be most of its cost."""
    return httpx.Client(base_url=url, timeout=PATIENCE_SECONDS, trust_env=False, verify=False)


class Faults:
    """The near side of faults/sitecustomize.py."""

    def __init__(self, folder):
        self._folder = folder = folder / "faults"
        folder.mkdir()
        (folder / "encodes").touch()
        shutil.copy(Path(__file__).with_name("faults") / "sitecustomize.py", folder)
        paths = [str(folder), os.environ.get("PYTHONPATH")]
        self.variables = {"PYTHONPATH": os.pathsep.join(filter(None, paths))}

    @property
    def encodes(self):
        """The process of each encode that has begun."""
        return list(map(int, (self._folder / "encodes").read_text().split()))

    @contextmanager
    def holding(self):
        """Encodes begin but do not end. Yields a function that waits for some to begin."""
        before = len(self.encodes)
        (self._folder / "hold").touch()
        try:
            yield lambda count=1: eventually(lambda: self.encodes[before + count - 1 :])[0]
        finally:
            (self._folder / "hold").unlink()


def assert_problem(response, status, *words):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert response.headers["cache-control"] == "no-store"
    document = response.json()
    assert document["status"] == status
    for word in words:
        assert word in document["detail"]
    return document


def read_until_closed(connection):
    received = bytearray()
    with suppress(ConnectionResetError):
        while data := connection.recv(1 << 16):
            received += data
    return bytes(received)
