"""How `Images` asks for sizes, from a server that fails in each way."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from multiprocessing import get_context

import pytest
from serving import eventually

from bench.serve.peers import free_port
from bmmv_server import Images
from bmmv_server.html import lookup

PLACEHOLDER = "data:image/webp;base64,AAAA"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        self.server.answering.wait()
        body = json.dumps(self.server.fields).encode()
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def stub():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.status, server.answering = [], 200, threading.Event()
        server.fields = {"PixelWidth": 400, "PixelHeight": 200, "placeholder": PLACEHOLDER}
        server.url = f"http://127.0.0.1:{server.server_port}/i"
        server.answering.set()
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.answering.set()
        server.shutdown()


@pytest.fixture
def waits(monkeypatch):
    """The limit of each wait that this thread makes for an answer."""
    limits, wait, thread = [], threading.Event.wait, threading.current_thread()

    def recorded(event, timeout=None):
        if timeout is not None and threading.current_thread() is thread:
            limits.append(timeout)
        return wait(event, timeout)

    monkeypatch.setattr(threading.Event, "wait", recorded)
    return limits


def has_height(images, path="a.jpg"):
    return 'height="50"' in images.img(path, alt="", width=100)


def test_many_threads_and_sizes_make_one_request(stub):
    images = Images("https://cdn.example.org/i", server=stub.url, timeout=60)
    with ThreadPoolExecutor(8) as pool:
        pages = list(pool.map(lambda n: images.img("a.jpg", alt="", width=2 * n), range(1, 41)))
    assert all(f'height="{n}"' in page and PLACEHOLDER in page for n, page in enumerate(pages, 1))
    assert "127.0.0.1" not in "".join(pages)
    assert stub.asked == ["/i/a.jpg?fm=json"]


def test_nothing_is_asked_if_nothing_is_missing(stub):
    assert "style" not in Images(stub.url).img("a.jpg", alt="", w=9, h=9, placeholder=False)
    assert stub.asked == []


def test_a_closed_port_leaves_out_only_the_height_and_placeholder(caplog):
    images = Images(f"http://127.0.0.1:{free_port()}/i", timeout=60)
    page = [images.img(f"{n}.jpg", alt="", width=100) for n in range(50)]
    assert all("200w" in img and "height" not in img and "style" not in img for img in page)
    assert len(caplog.records) == 1


def test_fifty_pictures_wait_once_for_a_silent_server_and_get_its_late_answers(stub, waits):
    stub.answering.clear()
    images = Images(stub.url, timeout=0.05)
    assert not any(has_height(images, f"{n}.jpg") for n in range(50))
    assert waits == [0.05]
    assert len(stub.asked) <= lookup.THREADS
    stub.answering.set()
    eventually(lambda: all(has_height(images, f"{n}.jpg") for n in range(50)))
    assert len(stub.asked) == 50


def test_an_old_answer_outlives_a_failure_but_not_a_deletion(stub, monkeypatch):
    monkeypatch.setattr(lookup, "REFRESH_SECONDS", 0)
    monkeypatch.setattr(lookup, "RETRY_SECONDS", 0)
    images = Images(stub.url, timeout=60)
    assert has_height(images)
    stub.status = 503
    while len(stub.asked) < 4:
        assert has_height(images)
    stub.status = 404
    eventually(lambda: not has_height(images))


def test_what_is_remembered_and_what_waits_are_bounded(stub, monkeypatch):
    monkeypatch.setattr(lookup, "MAX_REMEMBERED", 2)
    monkeypatch.setattr(lookup, "MAX_PENDING", 3)
    images = Images(stub.url, timeout=60)
    assert all(has_height(images, name) for name in "abca")
    assert len(stub.asked) == 4

    stub.answering.clear()
    impatient = Images(stub.url, timeout=0)
    assert not any(has_height(impatient, name) for name in "defghij")
    stub.answering.set()
    eventually(lambda: "bmmv-lookup" not in [thread.name for thread in threading.enumerate()])
    assert len(stub.asked) == 4 + 3


def test_a_forked_process_does_not_wait_for_its_parents_threads(stub):
    stub.answering.clear()
    images = Images(stub.url, timeout=0)
    assert not has_height(images)
    eventually(lambda: stub.asked)
    child = get_context("fork").Process(target=eventually, args=[lambda: has_height(images)])
    child.start()
    stub.answering.set()
    child.join()
    assert (child.exitcode, len(stub.asked)) == (0, 2)


@pytest.mark.parametrize(
    "fields",
    [
        [],
        {"PixelWidth": "wide"},
        {"PixelWidth": 4, "PixelHeight": 2, "placeholder": "x);color:red"},
        {"PixelWidth": 4, "PixelHeight": 2, "placeholder": PLACEHOLDER, "HasAlpha": True},
    ],
)
def test_no_placeholder_comes_of_an_odd_answer_or_a_transparent_image(stub, fields):
    stub.fields = fields
    assert "style" not in Images(stub.url, timeout=60).img("a.jpg", alt="")
