"""A source on a web server, and one in a bucket."""

import gzip
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from origin import Origin
from serving import Server, assert_problem, eventually, run_bmmv
from uploadable import noise, opened, photo

from bmmv_server.store.s3 import S3Blobs


@pytest.fixture(scope="module")
def origin():
    with Origin() as started:
        yield started


@pytest.fixture(scope="module")
def front(origin, tmp_path_factory):
    """It asks the origin every time, and stands at the top of its domain."""
    folder = tmp_path_factory.mktemp("front")
    limits = {"stall_seconds": 3, "max_upload_bytes": "1M", "source_seconds": 0}
    places = {"store": folder / "store", "source": f"{origin.url}/media/", "source_prefix": "/"}
    with Server(folder / "log", **places, **limits) as server:
        yield server


def test_many_visitors_in_many_widths_cause_one_fetch(front, origin):
    origin.files["/media/crowd é.png"] = photo()

    def width_of(width):
        return opened(front.http.get(f"/crowd%20%C3%A9.png?w={width}")).width

    widths = [40, 80, 120, 160, 200] * 6
    with ThreadPoolExecutor(len(widths)) as pool:
        assert list(pool.map(width_of, widths)) == widths
    assert width_of(50) == 50
    assert origin.sent["/media/crowd é.png"] == 1


def test_the_servers_own_routes_win(front, origin):
    origin.files["/media/healthz"] = photo()
    assert front.http.get("/healthz").headers["content-type"] == "application/json"
    assert opened(front.http.get(f"{front.add(noise(32, 24))}.png")).size == (32, 24)


def test_a_change_an_outage_and_a_removal(front, origin):
    origin.files["/media/a.png"] = noise(32, 24)
    assert opened(front.http.get("/a.png?w=16")).size == (16, 12)
    origin.files["/media/a.png"] = noise(32, 32)
    eventually(lambda: opened(front.http.get("/a.png?w=16")).size == (16, 16))

    origin.files["/media/a.png"] = origin.files["/media/b.png"] = lambda to: to.answer(500)
    assert opened(front.http.get("/a.png?w=8")).size == (8, 8)
    assert_problem(front.http.get("/b.png"), 502, "answered 500")

    del origin.files["/media/a.png"]
    eventually(lambda: front.http.get("/a.png?w=16").status_code == 404)


def test_a_redirect_is_followed_only_within_the_prefix(front, origin):
    origin.files["/media/new.png"] = origin.files["/private.png"] = noise()
    with Origin() as neighbour:
        neighbour.files["/media/new.png"] = noise()
        for target in (
            "/private.png",
            "/media/%2e%2e/private.png",
            f"{neighbour.url}/media/new.png",
        ):
            origin.files["/media/old.png"] = lambda to, at=target: to.answer(302, location=at)
            assert_problem(front.http.get("/old.png"), 502, "outside")
        assert not neighbour.asked
    origin.files["/media/old.png"] = lambda to: to.answer(301, location="new.png")
    assert front.http.get("/old.png").status_code == 200
    origin.files["/media/loop.png"] = lambda to: to.answer(302, location="loop.png")
    assert_problem(front.http.get("/loop.png"), 502, "more than 5")
    for path in ("/%2e%2e/private.png", "/%252e%252e/private.png", "/..%5Cprivate.png"):
        assert_problem(front.http.get(path), 404)
    assert_problem(front.http.get(f"/{origin.url.replace('/', '%2F')}%2Fprivate.png"), 404)
    assert not origin.asked["/private.png"]


def test_an_origin_that_misbehaves(front, origin):
    def endless(to):
        to.answer(200, **{"content-length": None})
        for _ in range(1000):
            to.wfile.write(bytes(1 << 16))

    answered = threading.Event()
    for name, behaviour, status, word in [
        ("page", b"<!doctype html><title>Log in</title>", 415, "HTML"),
        ("endless", endless, 413, "BMMV_MAX_UPLOAD_BYTES"),
        (
            "bomb",
            lambda to: to.answer(200, gzip.compress(bytes(5 << 20)), content_encoding="gzip"),
            413,
            "BMMV_MAX_UPLOAD_BYTES",
        ),
        ("short", lambda to: to.answer(200, photo()[:99], **{"content-length": 999}), 502, "broke"),
        ("silent", lambda _: answered.wait(60), 504, "BMMV_STALL_SECONDS"),
    ]:
        origin.files[f"/media/{name}.png"] = behaviour
        assert_problem(front.http.get(f"/{name}.png"), status, word)
    answered.set()


def test_a_bucket_is_warmed_listed_and_served(s3_here, start, tmp_path):
    location = s3_here.new_store()
    settings = {"source": location, "cache_dir": tmp_path / "cache", **s3_here.variables}
    bucket = S3Blobs(location)
    for key in ("a.png", "deep/b c.png", "deep/er/d.png", "notes.txt"):
        bucket.write(key, noise(32, 24))
    assert "images: 3, encoded now: 3" in run_bmmv("warm", **settings).stdout

    server, address = start(source_seconds=0, **settings), "/i/deep/b%20c.png?w=16"
    listing = server.http.get("/gallery/files", params={"folder": "deep/"}).json()
    assert listing["paths"] == ["deep/b c.png", "deep/er/"]
    assert opened(server.http.get(address)).size == (16, 12)
    bucket.write("deep/b c.png", noise(32, 32))
    eventually(lambda: opened(server.http.get(address)).size == (16, 16))
    bucket.delete("deep/b c.png")
    eventually(lambda: server.http.get(address).status_code == 404)
