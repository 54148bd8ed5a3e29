"""Servers, each on loopback for the length of a `with`."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx

_NGINX = """
daemon off; worker_processes 1; pid {folder}/nginx.pid; {user}
events {{}}
http {{
    sendfile on; tcp_nopush on; keepalive_requests 1000000; access_log {folder}/access.log;
    client_body_temp_path {folder}; proxy_temp_path {folder}; fastcgi_temp_path {folder};
    uwsgi_temp_path {folder}; scgi_temp_path {folder};
    server {{ listen 127.0.0.1:{port}; root {folder}; }}
}}
"""


def program(name: str) -> str:
    found = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin")
    if not found:
        raise SystemExit(f"{name} is missing; run: apt-get install {name}")
    return found


@contextmanager
def bmmv_server(store: Path, *flags: str) -> Iterator[httpx.Client]:
    """One process with the default settings, its log going to a file."""
    port = free_port()
    command = [sys.executable, "-m", "bmmv_server", "serve", f"--port={port}", f"--store={store}"]
    with running([*command, *flags], port, store.with_suffix(".log")) as client:
        client.get("/healthz").raise_for_status()
        yield client


@contextmanager
def nginx(folder: Path) -> Iterator[httpx.Client]:
    """One worker that serves the folder's files, and also logs each request."""
    port, user = free_port(), "user root;" if os.geteuid() == 0 else ""
    (folder / "nginx.conf").write_text(_NGINX.format(folder=folder, port=port, user=user))
    command = [program("nginx"), "-e", "stderr", "-c", str(folder / "nginx.conf")]
    with running(command, port, folder / "nginx.log") as client:
        yield client


@contextmanager
def running(command: list[str], port: int, log: Path) -> Iterator[httpx.Client]:
    environment = {k: v for k, v in os.environ.items() if not k.startswith("BMMV_")}
    environment["BMMV_CACHE_DIR"] = str(log.with_suffix(".cache"))
    with (
        log.open("wb") as output,
        subprocess.Popen(
            command, stdout=output, stderr=output, env=environment, start_new_session=True
        ) as process,
        httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=600, trust_env=False) as client,
    ):
        try:
            while not accepts(port):
                if process.poll() is not None:
                    raise SystemExit(log.read_text())
                time.sleep(0.05)
            yield client
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def accepts(port: int) -> bool:
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False
