"""What only a store on S3 can get wrong. The rest of the suite runs on both kinds."""

import pytest
from serving import assert_problem
from uploadable import noise

from bmmv_server.errors import StoreDownError
from bmmv_server.store import open_store


def test_a_small_range_reads_only_that_range(s3, s3_server):
    address = s3_server.add(noise(300, 300), lossless=True)
    s3.relay.reset()
    part = s3_server.http.get(f"{address}.bmmv", headers={"range": "bytes=1000-1099"})
    assert len(part.content) == 100
    assert b"range: bytes=1000-1099" in s3.relay.requests.lower()
    assert s3.relay.replied_bytes < 20_000 < s3_server.http.get(address).json()["bytes"] / 10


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
