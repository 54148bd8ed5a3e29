"""What only a store on S3 can get wrong. The rest of the suite runs on both kinds."""

import numpy as np
import pytest
from serving import assert_problem
from uploadable import noise, photo_pixels, saved

from bmmv_server.errors import StoreDownError
from bmmv_server.store import layout, open_store


def test_a_small_range_reads_only_that_range(s3, s3_server):
    address = s3_server.add(noise(300, 300), lossless=True)
    s3.relay.reset()
    part = s3_server.http.get(f"{address}.bmmv", headers={"range": "bytes=1000-1099"})
    assert len(part.content) == 100
    assert b"range: bytes=1000-1099" in s3.relay.requests.lower()
    assert s3.relay.replied_bytes < 20_000 < s3_server.http.get(address).json()["bytes"] / 10


def test_a_first_cut_or_thumbnail_reads_only_the_start_of_the_file(s3, s3_server):
    pixels = np.tile(photo_pixels(), (3, 3, 1))
    for ending in (".bmmv?size=1/64&max_bytes=2k", ".jpg?width=100"):
        address = s3_server.add(saved(pixels := pixels[:, ::-1], compress_level=0), quality=95)
        length = s3_server.http.get(address).json()["bytes"]
        s3.relay.reset()
        s3_server.http.get(address + ending).raise_for_status()
        assert s3.relay.replied_bytes < length / 3


def test_a_file_that_is_cut_short_is_damage_and_no_outage(s3_here, s3_server):
    address = s3_server.add(noise(100, 100))
    store = open_store(s3_server.settings["store"])
    store.blobs.write(layout.file(store.upload(address[-32:]).ref), b"BMMV")
    response = s3_server.http.get(f"{address}.bmmv", headers={"range": "bytes=1000-1099"})
    assert_problem(response, 500, "bmmv verify")
    s3_server.http.delete(address)


def test_many_creates_of_one_key_have_one_winner(s3_here):
    blobs = open_store(s3_here.new_store()).blobs
    assert [blobs.create("key", bytes(20_000)) for _ in range(60)] == [True] + [False] * 59


def test_a_bucket_that_keeps_versions_is_noticed(s3_here, caplog):
    location = s3_here.new_store()
    s3_here.owner.put_bucket_versioning(
        Bucket=location.split("/")[2], VersioningConfiguration={"Status": "Enabled"}
    )
    open_store(location).prepare()
    assert "keeps versions" in caplog.text


def test_when_s3_is_down_the_answer_is_503_and_never_404(s3, s3_server):
    http, address = s3_server.http, s3_server.add(noise())
    s3.relay.broken = True
    try:
        responses = [
            *map(http.get, (address, f"{address}.bmmv", "/images", "/healthz")),
            http.get(f"/images/{'0' * 32}.jpg"),
            http.delete(address),
            s3_server.upload(noise()),
        ]
        assert http.get("/metrics").status_code == 200
    finally:
        s3.relay.broken = False
    for response in responses:
        assert_problem(response, 503, "store")
        assert "retry-after" in response.headers
    assert http.get(f"{address}.bmmv").status_code == 200


def test_a_missing_bucket_is_not_a_missing_image(s3_here):
    with pytest.raises(StoreDownError):
        open_store("s3://no-such-bucket/prefix").get("0" * 32)
