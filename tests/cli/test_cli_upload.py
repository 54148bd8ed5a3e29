import os
import pty
import re
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import httpx
import pytest
from PIL import Image

import bmmv

KEY = "sesame"
BMMV = [sys.executable, "-m", "bmmv_server"]


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    folder = tmp_path_factory.mktemp("upload")
    command = [*BMMV, "serve", "--port", "0", "--store", folder / "store"]
    with (folder / "log").open("w") as log:
        environment = {**os.environ, "BMMV_API_KEY": KEY}
        server = subprocess.Popen(command, stdout=log, stderr=log, env=environment)
    try:
        for _ in range(1200):
            said = (folder / "log").read_text()
            if (address := re.search(r"http://127\.0\.0\.1:\d+", said)) or server.poll():
                break
            time.sleep(0.05)
        assert address, said
        yield address[0]
    finally:
        server.terminate()
        server.wait()


@pytest.fixture
def upload(run, url, monkeypatch):
    monkeypatch.setenv("BMMV_URL", url)
    monkeypatch.setenv("BMMV_API_KEY", KEY)
    return lambda *arguments, **more: run("upload", *arguments, **more)


@pytest.fixture
def scripted():
    """Starts a server that gives the replies in turn, and keeps the bodies that it was sent."""
    replies, bodies = [], []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            bodies.append(self.rfile.read(int(self.headers["Content-Length"])))
            self.wfile.write(replies.pop(0))

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield f"127.0.0.1:{server.server_port}", replies, bodies
        server.shutdown()


def fetch(address):
    return httpx.get(address, trust_env=False).raise_for_status()


def test_a_folder_with_a_bad_file_in_it(upload, photo):
    good = [photo("trip/a.png"), photo("trip/день 2/b & c.JPG")]
    Path("trip/broken.jpg").write_text("<html>")
    result = upload("trip", "--max-bytes", "2 kB")
    assert (result.code, "trip/broken.jpg: " in result.err, "HTML" in result.err) == (1, True, True)
    for line, path in zip(result.out.decode().splitlines(), good, strict=True):
        address, named = line.split("  ")
        assert named == str(path)
        assert fetch(address).content == bmmv.encode(path, max_bytes=2000)
        assert fetch(address.removesuffix(".bmmv")).json()["name"] == path.name


def test_a_bmmv_file_from_standard_input(upload, stored):
    address = upload("-", "--lossless", stdin=stored).out.split()[0].decode()
    assert (bmmv.decode(fetch(address).content) == bmmv.decode(stored)).all()


def test_the_servers_warnings_are_shown(upload):
    Image.new("I;16", (8, 8), 40000).save("deep.png")
    assert "warning: deep.png: 16-bit" in upload("deep.png").err


def test_a_wrong_key_stops_the_batch(upload, photo):
    result = upload(photo("a.png"), photo("b.png"), "--api-key", "wrong")
    assert (result.code, result.out, result.err.count("401")) == (1, b"", 1)


def test_no_server_stops_the_batch(upload, photo):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{closed.getsockname()[1]}"
        result = upload(photo("a.png"), photo("b.png"), "--url", address)
    assert (result.code, result.err.count("cannot reach")) == (1, 1)


def test_a_busy_server_and_a_dropped_connection_get_the_file_again(
    upload, photo, scripted, monkeypatch
):
    address, replies, bodies = scripted
    pauses = []
    monkeypatch.setattr("bmmv_server.cli.client.sleep", pauses.append)
    replies += [b"HTTP/1.0 503 Busy\r\nRetry-After: 7\r\n\r\n", b""]
    replies += [b'HTTP/1.0 202 OK\r\n\r\n{"id": "abc", "status": "queued"}']
    result = upload(photo(), "--url", f"{address}/images/")
    assert result[:2] == (0, f"http://{address}/images/abc.bmmv  photo.png\n".encode())
    assert (pauses, bodies) == ([7], [Path("photo.png").read_bytes()] * 3)


def test_some_other_server_is_not_taken_for_success(upload, photo, scripted):
    address, replies, _ = scripted
    replies.append(b"HTTP/1.0 200 OK\r\n\r\n<html>Please log in")
    result = upload(photo(), "--url", address)
    assert (result.code, "not a bmmv server" in result.err) == (1, True)


def test_a_terminal_sees_a_bar_and_a_pipe_only_the_results(upload, photo):
    photo("trip/a.png")
    screen, terminal = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "100"}
    command = [*BMMV, "upload", "trip"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment)
    os.close(terminal)
    shown = b""
    with suppress(OSError):
        while piece := os.read(screen, 4096):
            shown += piece
    os.close(screen)
    assert re.fullmatch(rb"http\S+\.bmmv  trip/a\.png\n", process.communicate()[0])
    assert re.search("Uploading.*━.*kB", shown.decode())
