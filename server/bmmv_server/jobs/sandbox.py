"""Calls in child processes, so that a crash or a hang in an image library costs one job."""

import asyncio
import os
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from multiprocessing import Pipe
from typing import Any, TypeVar, cast

from bmmv.errors import LimitError
from bmmv_server.errors import CrashError, UnavailableError

ATTEMPTS = 3
_MOST_CALLS = 1024  # The budget is what bounds them.
_GRACE_SECONDS = 0.5
"""About what it costs to start a child in place of one that was ended."""
_NICENESS = 3
"""Enough for the server to pass its jobs. With more, other programs would starve them."""
_INHERITED = re.compile(
    r"PATH|HOME|TMPDIR|TZ|LANG|LC_\w+|PYTHON[A-Z]+|(DY)?LD_(LIBRARY_PATH|PRELOAD)|XDG_\w+_(HOME|DIRS)"
    r"|FONTCONFIG_(FILE|PATH)|MALLOC_\w+|BMMV_SIMD"
)
"""A child opens strangers' files, so it gets no variable that could hold a secret."""
Returned = TypeVar("Returned")


class _Child:
    def __init__(self, niceness: int) -> None:
        self.topic: Hashable = None
        self.connection, far_end = Pipe()
        arguments = [str(far_end.fileno()), str(os.getpid()), str(niceness)]
        variables = {name: text for name, text in os.environ.items() if _INHERITED.fullmatch(name)}
        with far_end:
            self.process = subprocess.Popen(
                # -P keeps the working directory off the import path.
                [sys.executable, "-P", "-m", "bmmv_server.jobs.child", *arguments],
                stdin=subprocess.DEVNULL,
                pass_fds=[far_end.fileno()],
                env={**variables, "OPENBLAS_NUM_THREADS": "1"},
            )

    def stop(self) -> str:
        """Returns how the process ended."""
        self.process.kill()
        code = self.process.wait()
        self.connection.close()
        return str(signal.strsignal(-code)) if code < 0 else f"exit status {code}"


@dataclass
class _Call:
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    topic: Hashable = None
    child: _Child | None = None
    dropped: bool = False


class Sandbox:
    """Children are started as needed and used again. Any thread may call `run`."""

    def __init__(self, job_seconds: float, spare: int = 1, niceness: int = _NICENESS) -> None:
        self._niceness = niceness
        self._job_seconds = job_seconds
        self._spare = spare
        self._lock = threading.Lock()
        self._idle: list[_Child] = []
        self._busy: set[_Child] = set()
        self._closed = False
        # Its own threads, so that waiting for children leaves the loop's threads to the store.
        self._threads = ThreadPoolExecutor(_MOST_CALLS)

    def run(self, function: Callable[..., Returned], *arguments: Any) -> Returned:
        """Call a module's function in a child. If the child dies, try again in a new one."""
        return cast(Returned, self._run(_Call(function, arguments)))

    async def call(
        self, function: Callable[..., Returned], *arguments: Any, topic: Hashable = None
    ) -> Returned:
        """As `run`. Cancelling it ends the child, unless that is about to answer anyway.

        Calls with one `topic` go to one child where it is free, which may have kept some work.
        """
        call = _Call(function, arguments, topic)
        answer = asyncio.get_running_loop().run_in_executor(self._threads, self._run, call)
        try:
            return cast(Returned, await asyncio.shield(answer))
        except asyncio.CancelledError:
            answer.add_done_callback(asyncio.Future.exception)  # Nobody is left to be told.
            await asyncio.wait([answer], timeout=_GRACE_SECONDS)
            with self._lock:
                call.dropped = True
                if call.child:
                    call.child.process.kill()
            raise

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for child in self._busy:
                child.process.kill()
            while self._idle:
                self._idle.pop().stop()

    def _run(self, call: _Call) -> object:
        for _ in range(ATTEMPTS):
            child = self._take(call)
            try:
                answer = self._ask(child, (call.function, call.arguments))
            except (EOFError, OSError):
                ending = child.stop()
                continue
            finally:
                self._give_back(call, child)
            if isinstance(answer, Exception):
                raise answer
            return answer
        self._check_open()
        raise CrashError(
            f"this file ended the process that worked on it {ATTEMPTS} times ({ending}); "
            "it may be damaged, or need more memory than the server has"
        )

    def _ask(self, child: _Child, call: object) -> object:
        child.connection.send(call)
        if not child.connection.poll(self._job_seconds):
            child.stop()
            raise LimitError(
                f"the job took over {self._job_seconds:g} seconds, the limit of BMMV_JOB_SECONDS"
            )
        return child.connection.recv()

    def _take(self, call: _Call) -> _Child:
        with self._lock:
            self._check_open()
            if call.dropped:
                raise UnavailableError("nobody waits for this job any more")
            self._idle.sort(key=lambda child: child.topic == call.topic)
            while self._idle and self._idle[-1].process.poll() is not None:
                self._idle.pop().stop()
            try:
                child = self._idle.pop() if self._idle else _Child(self._niceness)
            except OSError as error:
                raise UnavailableError(f"no process could be started: {error.strerror}") from error
            self._busy.add(child)
            call.child, child.topic = child, call.topic
            return child

    def _give_back(self, call: _Call, child: _Child) -> None:
        with self._lock:
            self._busy.discard(child)
            call.child = None
            ended = self._closed or call.dropped or child.connection.closed
            if not ended and len(self._idle) < self._spare:
                self._idle.append(child)
                return
        child.stop()

    def _check_open(self) -> None:
        if self._closed:
            raise UnavailableError("the server is shutting down; try again shortly")
