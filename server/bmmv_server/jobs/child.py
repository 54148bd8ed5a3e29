"""The far side of a Sandbox: a process that calls the functions sent to it, one at a time."""

import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from bmmv.errors import Error, LimitError
from bmmv_server.errors import CrashError


def main(descriptor: int, parent: int, niceness: int) -> None:
    # A service manager signals every process, and a clean shutdown still needs this one.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    with suppress(OSError):  # When memory runs out, Linux should kill a job and not the server.
        Path("/proc/self/oom_score_adj").write_text("1000")
    os.nice(niceness)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    connection = Connection(descriptor)
    with suppress(EOFError, ConnectionError):
        while True:
            connection.send(_call(*connection.recv()))


def _call(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    try:
        return function(*arguments)
    except (Error, FileNotFoundError) as error:
        return error
    except MemoryError:
        return LimitError("the server has too little memory for this picture")
    except Exception as error:
        traceback.print_exc()
        return CrashError(f"the image library failed on this file ({type(error).__name__})")


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
