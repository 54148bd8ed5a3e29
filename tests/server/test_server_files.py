"""The stored file, its cuts and its stream."""

import hashlib

import numpy as np
import pytest
from serving import assert_problem, read_until_closed
from uploadable import noise

import bmmv

PICTURES = [".bmmv", ".bmmv?size=1/4", "/stream", ".jpg?width=99", "/preview?width=99"]


@pytest.mark.parametrize(
    ("wanted", "part"),
    [
        ("bytes=0-2999", slice(0, 3000)),
        ("bytes=7-7", slice(7, 8)),
        ("bytes=3000-", slice(3000, None)),
        ("bytes=-100", slice(-100, None)),
        ("bytes=100-99999999999999999999", slice(100, None)),
        ("bytes=-99999999", slice(0, None)),
    ],
)
def test_a_range(server, cat, wanted, part):
    address, data = cat
    response = server.http.get(f"{address}.bmmv", headers={"range": wanted})
    start, end, _ = part.indices(len(data))
    assert (response.status_code, response.content) == (206, data[part])
    assert response.headers["content-range"] == f"bytes {start}-{end - 1}/{len(data)}"


def test_ranges_that_are_refused_or_ignored(server, cat):
    address, data = cat
    for wanted in (f"bytes={len(data)}-", "bytes=9-3", "bytes=-0", "bytes=-", "bytes=a-b"):
        response = server.http.get(f"{address}.bmmv", headers={"range": wanted})
        assert_problem(response, 416, str(len(data)))
        assert response.headers["content-range"] == f"bytes */{len(data)}"
    for wanted in ("bytes=0-1,5-6", "lines=1-2"):
        assert server.http.get(f"{address}.bmmv", headers={"range": wanted}).content == data


@pytest.mark.parametrize("ending", PICTURES)
def test_every_picture_is_cacheable_conditional_and_open_to_other_origins(server, cat, ending):
    def get(**headers):
        return server.http.get(
            address, headers={k.replace("_", "-"): v for k, v in headers.items()}
        )

    address = cat[0] + ending
    whole = get()
    etag = whole.headers["etag"]
    assert etag == f'"{hashlib.sha256(whole.content).hexdigest()[:32]}"'
    assert whole.headers["cache-control"] == "public, max-age=31536000, s-maxage=3600, immutable"
    assert "Content-Range, ETag, Accept-Ranges" in whole.headers["access-control-expose-headers"]

    head = server.http.head(address)
    assert (head.status_code, head.content, head.headers["etag"]) == (200, b"", etag)
    assert head.headers.get("content-length") == whole.headers.get("content-length")
    unchanged = get(if_none_match=f'"other", W/{etag}')
    assert (unchanged.status_code, unchanged.headers["etag"]) == (304, etag)
    assert get(if_none_match='"other"').status_code == 200
    assert get(range="bytes=5-9", if_range=etag).content == whole.content[5:10]
    assert get(range="bytes=5-9", if_range=f"W/{etag}").content == whole.content
    assert get(if_match=etag).status_code == 200
    refused = get(if_match='"other"')
    assert_problem(refused, 412)
    for response in (whole, head, unchanged, refused):
        assert response.headers["access-control-allow-origin"] == "*"


@pytest.mark.parametrize(
    ("query", "options"),
    [
        ("size=1/16", {"size": "1/16"}),
        ("size=1%2F4&max_bytes=2+kB", {"size": "1/4", "max_bytes": 2000}),
        ("max_bytes=8KB", {"max_bytes": 8000}),
        ("region=10,20,100,50", {"region": (10, 20, 100, 50)}),
        ("size=full&have=1/16", {"size": "full", "have": "1/16"}),
        ("have_region=0,0,8,8", {"have_region": (0, 0, 8, 8)}),
    ],
)
def test_a_cut_is_the_codecs(server, cat, query, options):
    address, data = cat
    for ending in (".bmmv", ".BMMV", "/stream"):
        assert server.http.get(f"{address}{ending}?{query}").content == bmmv.cut(data, **options)


def test_a_cut_and_what_it_lacks_give_the_whole_picture(server, cat):
    address, data = cat
    decoder = bmmv.Decoder()
    for query in ("size=1/16", "size=full&have=1/16"):
        decoder.feed(server.http.get(f"{address}.bmmv?{query}").content)
    assert np.array_equal(decoder.render(size="full"), bmmv.decode(data))


@pytest.mark.parametrize("query", ["", "?size=1/4"])
def test_the_stream_has_a_chunk_for_each_stage(server, cat, query):
    with server.connect() as connection:
        request = f"GET {cat[0]}/stream{query} HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n"
        connection.sendall(request.encode())
        head, _, rest = read_until_closed(connection).partition(b"\r\n\r\n")
    assert b"transfer-encoding: chunked" in head
    assert b"x-accel-buffering: no" in head
    data, ends = b"", set()
    while rest:
        length, _, rest = rest.partition(b"\r\n")
        data, rest = data + rest[: int(length, 16)], rest[int(length, 16) + 2 :]
        ends.add(len(data))
    assert data == server.http.get(f"{cat[0]}.bmmv{query}").content
    assert ends == {stage.end for stage in bmmv.info(data).stages} | {len(data)}


def test_a_file_that_is_too_long_to_hold_is_sent_in_pieces(server):
    content = noise(700, 600)
    address = server.add(content, lossless=True)
    data = server.http.get(f"{address}.bmmv").content
    assert len(data) > 1 << 20
    assert (
        data == bmmv.encode(content, lossless=True) == server.http.get(f"{address}/stream").content
    )
    for start, end in ((262_000, 263_000), (5, len(data) - 5)):
        part = server.http.get(f"{address}.bmmv", headers={"range": f"bytes={start}-{end - 1}"})
        assert part.content == data[start:end]


@pytest.mark.parametrize(
    ("ending", "status", "words"),
    [
        (".bmmv?maxbytes=8k", 422, ["did you mean max_bytes", "size, region, max_bytes"]),
        ("/stream?max_bytes=", 422, ["max_bytes"]),
        (".bmmv?max_bytes=8k&max_bytes=9k", 422, ["twice"]),
        (".bmmv?size=1/3", 422, ["1/64, 1/16, 1/4, full"]),
        (".bmmv?region=900,0,5,5", 422, ["region"]),
        (".bmmv?width=5&have=1/4", 422, ["have", "rendition"]),
        (".bmmv?size=%FF%00", 422, ["size"]),
        (".bmmv?size=" + "1" * 5000, 422, ["longer"]),
        ("?max_bytes=8k", 422, ["max_bytes"]),
        ("/original?size=1/4", 422, ["size"]),
        (".gif", 404, [".bmmv, .jpg, .webp, .avif or .png"]),
        ("0.bmmv", 404, ["id"]),
        ("/other", 404, ["/docs"]),
    ],
    ids=range(13),
)
def test_a_bad_address_names_its_cause(server, cat, ending, status, words):
    assert_problem(server.http.get(cat[0] + ending), status, *words)


def test_a_budget_that_nothing_fits_names_the_least(server, cat):
    least = assert_problem(server.http.get(f"{cat[0]}.bmmv?max_bytes=3"), 422)["least"]
    assert len(server.http.get(f"{cat[0]}.bmmv?max_bytes={least}").content) == least


def test_a_wrong_method_is_told_the_right_ones(server, cat):
    for method, ending, allowed in (
        ("POST", "", "GET, HEAD, DELETE, OPTIONS"),
        ("PUT", "", "GET, HEAD, DELETE, OPTIONS"),
        ("PUT", ".jpg", "GET, HEAD, OPTIONS"),
        ("DELETE", ".bmmv", "GET, HEAD, OPTIONS"),
    ):
        response = server.http.request(method, cat[0] + ending)
        assert_problem(response, 405)
        assert response.headers["allow"] == allowed
