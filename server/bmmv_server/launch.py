"""`bmmv serve`: check the settings, take the port, and run uvicorn on it."""

import ctypes
import gc
import logging
import math
import os
import resource
import signal
import socket
import tempfile
from functools import partial
from typing import Any, cast

import uvicorn
from starlette.types import ASGIApp
from uvicorn.supervisors import Multiprocess

from bmmv.errors import Error, OptionError
from bmmv_server import log
from bmmv_server.errors import StoreDownError, StoreFullError
from bmmv_server.jobs.ledger import FOLDER_VARIABLE
from bmmv_server.providers.places.locations import Places
from bmmv_server.settings import Settings
from bmmv_server.store import open_store
from bmmv_server.urls.imgix.presets import Presets
from bmmv_server.web.connection import GuardedConnection
from bmmv_server.web.foreign import is_loopback

_BACKLOG = 2048
_OPEN_FILES = 10_240
_UNSENT_BYTES = 128 << 10
_MMAP_THRESHOLD = -3
"""The number of one of glibc's options."""

logger = logging.getLogger(__name__)


def serve(settings: Settings) -> None:
    if not settings.api_key and not is_loopback(settings.host):
        raise OptionError(
            f"listening on {settings.host!r} would let anyone upload and delete; "
            "set BMMV_API_KEY, or listen on 127.0.0.1"
        )
    if settings.broker:
        from bmmv_server.jobs.broker import Broker

        Broker(settings)  # Refuses a wrong address now, not in each worker.
    Presets(settings.presets)  # The same for a wrong option.
    served = settings.store
    if settings.source or settings.sources:
        served = f"{Places(settings).name} and {served}"
    with _listen(settings.host, settings.port) as listener:
        _prepare_store(settings)
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        print(
            f"bmmv serves {served} at http://{host}:{listener.getsockname()[1]}/",
            flush=True,
        )
        if settings.workers == 1:
            # uvicorn raises the signal again when it is done, and a clean stop should exit with 0.
            signal.signal(signal.SIGTERM, lambda *_: None)
            signal.signal(signal.SIGINT, lambda *_: None)
            server = uvicorn.Server(_config(settings))
            server.run([listener])
            if not server.started:
                raise Error("the server could not start; the log above says why")
        else:
            with tempfile.TemporaryDirectory(prefix="bmmv-workers-") as folder:
                os.environ["PROMETHEUS_MULTIPROC_DIR"] = os.environ[FOLDER_VARIABLE] = folder
                Multiprocess(_config(settings), sockets=[listener]).run()


def _create_app(settings: Settings) -> ASGIApp:
    from bmmv_server.web.app import App

    log.configure()
    _return_large_blocks()
    _allow_more_open_files()
    app = App(settings)
    gc.freeze()  # Or each full collection would walk the libraries, while every request waits.
    return app


def _return_large_blocks() -> None:
    """By default, glibc keeps the memory of freed bodies, once for each thread that made one."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_MMAP_THRESHOLD, 512 << 10)


def _allow_more_open_files() -> None:
    """Each connection takes one, and so does each waiting job. macOS starts with 256."""
    now, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _OPEN_FILES if most == resource.RLIM_INFINITY else min(_OPEN_FILES, most)
    if 0 < now < wanted:
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, most))


def _config(settings: Settings) -> uvicorn.Config:
    return uvicorn.Config(
        partial(_create_app, settings),
        factory=True,
        interface="asgi3",
        http=cast(Any, partial(GuardedConnection, settings.stall_seconds)),
        ws="none",
        lifespan="on",
        workers=settings.workers,
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
        backlog=_BACKLOG,
        timeout_keep_alive=math.ceil(settings.keep_alive_seconds),
        timeout_graceful_shutdown=math.ceil(settings.shutdown_seconds),
        timeout_worker_healthcheck=60,
    )


def _prepare_store(settings: Settings) -> None:
    try:
        open_store(settings.store).prepare()
    except (StoreDownError, StoreFullError) as error:
        if not settings.store.startswith("s3://"):
            raise
        logger.warning("starting anyway, and answering 503 until then: %s", error)


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=_BACKLOG)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise Error(
            f"cannot listen on {host} port {port}: {cause}; choose another with --host or --port"
        ) from None
    # Else the system buffers megabytes, and a slow reader looks like one that has stalled.
    if hasattr(socket, "TCP_NOTSENT_LOWAT"):
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, _UNSENT_BYTES)
    return listener
