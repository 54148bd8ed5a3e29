"""Calls in child processes, so that a crash or a hang in an image library costs one job."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from multiprocessing import Pipe
from typing import Any, TypeVar, cast

from bmmv.errors import LimitError
from bmmv_server.errors import CrashError, UnavailableError

ATTEMPTS = 3
Returned = TypeVar("Returned")


class _Child:
    def __init__(self) -> None:
        self.connection, far_end = Pipe()
        arguments = [str(far_end.fileno()), str(os.getpid())]
        with far_end:
            self.process = subprocess.Popen(
                # -P keeps the working directory off the import path.
                [sys.executable, "-P", "-m", "bmmv_server.jobs.child", *arguments],
                stdin=subprocess.DEVNULL,
                pass_fds=[far_end.fileno()],
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            )

    def stop(self) -> str:
        """Returns how the process ended."""
        self.process.kill()
        code = self.process.wait()
        self.connection.close()
        return str(signal.strsignal(-code)) if code < 0 else f"exit status {code}"


class Sandbox:
    """Children are started as needed and used again. Any thread may call `run`."""

    def __init__(self, job_seconds: float, spare: int = 1) -> None:
        self._job_seconds = job_seconds
        self._spare = spare
        self._lock = threading.Lock()
        self._idle: list[_Child] = []
        self._busy: set[_Child] = set()
        self._closed = False

    def run(self, function: Callable[..., Returned], *arguments: Any) -> Returned:
        """Call a module's function in a child. If the child dies, try again in a new one."""
        for _ in range(ATTEMPTS):
            child = self._take()
            try:
                answer = self._ask(child, (function, arguments))
            except (EOFError, OSError):
                ending = child.stop()
                continue
            finally:
                self._give_back(child)
            if isinstance(answer, Exception):
                raise answer
            return cast(Returned, answer)
        self._check_open()
        raise CrashError(
            f"this file ended the process that worked on it {ATTEMPTS} times ({ending}); "
            "it may be damaged, or need more memory than the server has"
        )

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for child in self._busy:
                child.process.kill()
            while self._idle:
                self._idle.pop().stop()

    def _ask(self, child: _Child, call: object) -> object:
        child.connection.send(call)
        if not child.connection.poll(self._job_seconds):
            child.stop()
            raise LimitError(
                f"the job took over {self._job_seconds:g} seconds, the limit of BMMV_JOB_SECONDS"
            )
        return child.connection.recv()

    def _take(self) -> _Child:
        with self._lock:
            self._check_open()
            while self._idle and self._idle[-1].process.poll() is not None:
                self._idle.pop().stop()
            try:
                child = self._idle.pop() if self._idle else _Child()
            except OSError as error:
                raise UnavailableError(f"no process could be started: {error.strerror}") from error
            self._busy.add(child)
            return child

    def _give_back(self, child: _Child) -> None:
        with self._lock:
            self._busy.discard(child)
            if not (self._closed or child.connection.closed) and len(self._idle) < self._spare:
                self._idle.append(child)
                return
        child.stop()

    def _check_open(self) -> None:
        if self._closed:
            raise UnavailableError("the server is shutting down; try again shortly")
