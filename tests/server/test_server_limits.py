import socket
import struct
import zlib
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress

import numpy as np
import pytest
from serving import Faults, Server, assert_problem, eventually, read_until_closed
from uploadable import noise, saved

POST = b"POST /images HTTP/1.1\r\nHost: localhost\r\n"


@pytest.fixture(scope="module")
def tight(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tight")
    faults = Faults(folder)
    limits = {
        "max_upload_bytes": "4 MB",
        "max_pixels": "3M",
        "memory_bytes": "30MiB",
        "queue_length": 4,
        "stall_seconds": 1,
        "upload_seconds": 3,
        "wait_seconds": 0.2,
    }
    with Server(folder / "log", store=folder / "store", **limits, **faults.variables) as server:
        server.faults = faults
        server.http.headers["connection"] = "close"  # This server drops idle ones so soon.
        yield server


def blank(width, height):
    return saved(np.zeros((height, width), np.uint8))


def test_a_declared_length_is_refused_before_the_body_is_asked_for(tight):
    with tight.connect() as connection:
        connection.sendall(POST + b"Expect: 100-continue\r\nContent-Length: 4000001\r\n\r\n")
        answer = read_until_closed(connection)
    assert answer.startswith(b"HTTP/1.1 413")
    assert b"BMMV_MAX_UPLOAD_BYTES" in answer


def test_a_chunked_upload_is_refused_before_it_ends(tight):
    with tight.connect() as connection:
        chunk = b"%x\r\n%b\r\n" % (4_000_001, bytes(4_000_001))
        connection.sendall(POST + b"Transfer-Encoding: chunked\r\n\r\n" + chunk)
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_the_limit_is_on_the_file_and_not_on_its_form(tight):
    exact = noise().ljust(4_000_000, b"\0")
    assert tight.http.post("/images", files={"file": exact}).is_success
    assert_problem(tight.http.post("/images", files={"file": exact + b"\0"}), 413)


def test_too_many_pixels_are_refused_from_the_header(tight, folder_server):
    small = blank(1, 1)
    header = b"IHDR" + struct.pack(">II", 90_000, 90_000) + small[24:29]
    huge = small[:12] + header + struct.pack(">I", zlib.crc32(header)) + small[33:]
    assert_problem(folder_server.upload(huge, wait=False), 413, "BMMV_MAX_PIXELS")
    assert_problem(tight.upload(blank(2000, 1600), wait=False), 413, "BMMV_MAX_PIXELS")


def test_a_picture_past_the_memory_budget_is_refused(tight):
    assert_problem(tight.upload(blank(2000, 1400), wait=False), 413, "BMMV_MEMORY_BYTES")


def test_a_full_queue_answers_503_and_then_recovers(tight):
    shown = tight.add(blank(1000, 700))
    with ThreadPoolExecutor(5) as pool:
        with tight.faults.holding() as begun:
            # This takes nearly all the memory, so that both encodes and previews must wait.
            waiting = [tight.add(blank(1600, 1200), wait=False)]
            begun()
            too_long = tight.upload(blank(900, 900))
            assert too_long.status_code == 202
            waiting.append(too_long.headers["location"])
            refused = tight.upload(noise())
            assert_problem(refused, 503, "BMMV_QUEUE_LENGTH")
            assert int(refused.headers["retry-after"]) > 0
            previews = [
                pool.submit(tight.http.get, f"{shown}.jpg?quality={q}") for q in range(1, 5)
            ]
            assert_problem(next(as_completed(previews)).result(), 503, "queue")
        assert sorted(preview.result().status_code for preview in previews) == [200, 200, 200, 503]
    assert [tight.finished(address)["status"] for address in waiting] == ["ready"] * 2
    assert tight.upload(noise()).is_success


def test_a_stalled_upload_is_ended_and_leaves_nothing(tight):
    with tight.connect() as connection:
        connection.sendall(POST + b"Content-Length: 1000\r\n\r\nhalf")
        assert read_until_closed(connection).startswith(b"HTTP/1.1 408")
    assert not list((tight.settings["store"] / "tmp").iterdir())


def test_an_upload_that_trickles_is_ended(tight):
    with tight.connect() as connection:
        connection.sendall(POST + b"Content-Length: 100000\r\n\r\n")
        connection.settimeout(0.05)
        answer = b""
        while not answer.endswith(b"}\n"):
            connection.sendall(b"x")
            with suppress(TimeoutError):
                answer += connection.recv(1000)
    assert answer.startswith(b"HTTP/1.1 408")


@pytest.mark.parametrize("sent", [b"", b"GET / HTTP/1.1\r\nHost: loc"])
def test_a_request_that_never_comes_is_ended(tight, sent):
    with tight.connect() as connection:
        connection.sendall(sent)
        assert read_until_closed(connection) == b""


def test_a_stalled_reader_is_dropped(tight):
    address = tight.add(noise(1000, 800), lossless=True)
    length = tight.finished(address)["bytes"]
    with socket.socket() as connection:
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        connection.connect(("127.0.0.1", tight.port))
        connection.sendall(f"GET {address}.bmmv HTTP/1.1\r\nHost: x\r\n\r\n".encode())
        eventually(lambda: f"GET {address}.bmmv" in tight.log)
        assert 0 < len(read_until_closed(connection)) < length


def test_what_is_not_http_gets_a_problem_document(folder_server):
    with folder_server.connect() as connection:
        connection.sendall(b"GET /images/a b HTTP/1.1\r\n\r\n")
        assert b"application/problem+json" in read_until_closed(connection)
    with folder_server.connect() as connection:
        connection.sendall(b"GET / HTTP/1.1\r\nCookie: " + b"x" * 70_000)
        assert read_until_closed(connection).startswith(b"HTTP/1.1 431")
