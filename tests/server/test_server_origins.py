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
    # httpx's own reading of these fails. The proxy is never called.
    proxies = {"ALL_PROXY": "socks5://127.0.0.1:9", "NO_PROXY": "[::1],::1/128,127.0.0.0/8"}
    with Server(folder / "log", **places, **limits, **proxies) as server:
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


@pytest.mark.parametrize(
    ("told", "sent"),
    [
        ("private, max-age=600", "private, max-age=600"),
        ("no-store", "no-store"),
        ("public, max-age=3000", "public, max-age=3000"),
        ("no-cache", "public, max-age=0"),
    ],
)
def test_an_origin_says_who_may_keep_its_pictures(front, origin, told, sent):
    origin.files[f"/media/{told}.png"] = lambda to: to.answer(200, noise(), cache_control=told)
    assert front.http.get(f"/{told}.png?w=8").headers["cache-control"] == sent


@pytest.mark.parametrize("length", [None, 3000])
def test_a_download_that_was_cut_short_is_not_trusted(front, origin, length):
    def answer(to):
        is_first = origin.asked[path] == 1
        if to.headers["if-none-match"]:
            to.answer(304)
        elif is_first:
            to.answer(200, photo()[:3000], etag='"1"', **{"content-length": length})
        else:
            to.answer(200, photo(), etag='"1"')

    origin.files[path := f"/media/cut-{length}.png"] = answer
    front.http.get(f"/cut-{length}.png?w=8")
    assert front.http.get(f"/cut-{length}.png?w=8").status_code == 200


def test_a_closed_connection_a_429_and_a_nonsense_coding_cost_the_visitor_nothing(front, origin):
    answers = [
        lambda to: None,
        lambda to: to.answer(429, retry_after=0),
        lambda to: to.answer(200, noise(), content_encoding="UTF-8"),
    ]
    origin.files["/media/odd.png"] = lambda to: answers.pop(0)(to)
    assert (front.http.get("/odd.png").status_code, answers) == (200, [])


def test_a_known_picture_does_not_wait_for_an_origin_that_drips(front, origin):
    def drip(to):
        to.answer(200, **{"content-length": 1 << 19})
        while not answered.wait(0.5):
            to.wfile.write(b".")

    origin.files["/media/drip.png"], answered = noise(32, 24), threading.Event()
    front.http.get("/drip.png").raise_for_status()
    origin.files["/media/drip.png"] = drip
    assert opened(front.http.get("/drip.png?w=8")).size == (8, 6)
    answered.set()


def test_a_bucket_is_warmed_listed_and_served(s3_here, start, tmp_path):
    location = s3_here.new_store()
    settings = {"source": location, "cache_dir": tmp_path / "cache", **s3_here.variables}
    bucket = S3Blobs(location)
    for key in ("a.png", "deep/b c.png", "deep/er/d.png", "notes.txt"):
        bucket.write(key, noise(32, 24))
    name, odd = location.split("/")[2], {"ContentEncoding": "gzip"}
    for key in ("some/prefix//slash.png", "some/prefix/deep//x.png", "some/prefix/packed.png"):
        s3_here.owner.put_object(Bucket=name, Key=key, Body=gzip.compress(noise()), **odd)
    assert "images: 4, encoded now: 4, failed: 0" in run_bmmv("warm", **settings).stdout

    server, address = start(source_seconds=0, **settings), "/i/deep/b%20c.png?w=16"
    listing = server.http.get("/gallery/files", params={"folder": "deep/"}).json()
    assert listing["paths"] == ["deep/er/", "deep/b c.png"]
    assert opened(server.http.get(address)).size == (16, 12)
    bucket.write("deep/b c.png", noise(32, 32))
    eventually(lambda: opened(server.http.get(address)).size == (16, 16))
    bucket.delete("deep/b c.png")
    eventually(lambda: server.http.get(address).status_code == 404)
