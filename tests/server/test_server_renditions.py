"""Renditions, the options that came with them, and the cache on disk."""

import imagecodecs
import numpy as np
import pytest
from serving import assert_problem
from uploadable import noise, opened, photo, photo_pixels, saved

import bmmv


@pytest.fixture(scope="module")
def http(folder_server):
    return folder_server.http


@pytest.fixture(scope="module")
def cat(folder_server):
    return folder_server.add(saved(photo_pixels()[:, ::-1]), name="Harbour cat.jpg")


@pytest.mark.parametrize(
    ("query", "shape"),
    [
        ("width=300", (200, 300)),
        ("width=150.2&dpr=2", (200, 300)),
        ("height=66.5&dpr=1.5", (100, 150)),
        ("width=100&height=100&fit=cover", (100, 100)),
        ("width=100&height=100&fit=outside", (100, 150)),
        ("width=50&region=0,0,100,200", (100, 50)),
        ("width=9000", (300, 451)),
    ],
)
def test_a_rendition_has_the_size_of_a_preview(http, cat, query, shape):
    response = http.get(f"{cat}.bmmv?{query}")
    assert bmmv.decode(response.content).shape[:2] == shape
    assert opened(http.get(f"{cat}.png?{query}")).size == shape[::-1]
    assert response.headers["bmmv-natural-size"] == "451x300"
    assert http.get(f"{cat}/stream?{query}").content == response.content


def test_quality_and_max_bytes_bound_a_rendition(http, cat):
    lengths = [len(http.get(f"{cat}.bmmv?width=300&quality={q}").content) for q in (50, 75, 90)]
    assert lengths[0] < lengths[1] == len(http.get(f"{cat}.bmmv?width=300").content) < lengths[2]
    assert 1500 < len(http.get(f"{cat}.bmmv?width=300&max_bytes=2k").content) <= 2000
    assert_problem(http.get(f"{cat}.bmmv?width=300&have=1/64"), 422, "have")


def test_a_limited_upload_never_shows_more_than_it_stored(folder_server, http):
    address = folder_server.add(photo(), quality=20)
    stored = bmmv.decode(http.get(f"{address}.bmmv").content)
    assert np.array_equal(opened(http.get(f"{address}.png?width=451")), stored)


def test_focus_steers_a_crop(folder_server, http):
    pixels = np.full((100, 400, 3), 120, np.uint8)
    pixels[:, 300:] = photo_pixels()[80:180, 130:230]
    address = f"{folder_server.add(saved(pixels))}.png?width=50&height=50&fit=cover"
    for focus, shows_cat in (("", False), ("&focus=0.9,0.5", True), ("&focus=auto", True)):
        assert (np.asarray(opened(http.get(address + focus)))[..., 0].std() > 10) == shows_cat


def test_jpeg_xl_is_sent_by_name_or_where_it_ranks_highest(http, cat):
    named = http.get(f"{cat}.jxl?width=90")
    assert imagecodecs.jpegxl_decode(named.content).shape == (60, 90, 3)
    for accept, sent in [
        ("image/jxl,image/avif;q=0.8", "image/jxl"),
        ("image/jxl;q=0.5,image/webp", "image/webp"),
        ("image/*,image/avif;q=0.1", "image/jpeg"),
        ("*/*", "image/jpeg"),
    ]:
        response = http.get(f"{cat}/preview?width=90", headers={"accept": accept})
        assert response.headers["content-type"] == sent


@pytest.mark.parametrize("ending", [".bmmv?", ".bmmv?size=1/4&", ".jpg?width=77&", "/stream?"])
def test_a_stray_name_changes_nothing_and_a_near_miss_is_refused(folder_server, http, cat, ending):
    plain = http.get(cat + ending).content
    misses = folder_server.metric("bmmv_cache_misses_total")
    for stray in ("v=3", "1712345", "utm_source=a&fbclid=%FF", "site=news", "=", "_=1"):
        assert http.get(cat + ending + stray).content == plain
    assert folder_server.metric("bmmv_cache_misses_total") == misses
    for near in ("maxbytes=9k", "MAX-BYTES=9k", "widht=5", "qualty=5", "amp;width=5"):
        assert_problem(http.get(cat + ending + near), 422)


def test_a_picture_is_saved_under_the_uploads_name(folder_server, http, cat):
    saved_as = http.get(f"{cat}/preview?width=9", headers={"accept": "image/webp"}).headers
    assert saved_as["content-disposition"] == 'inline; filename="Harbour cat.webp"'
    odd = folder_server.add(noise(), name='é";\\x=1.png')
    assert http.get(f"{odd}.jpg").headers["content-disposition"].startswith('inline; filename="_')
    assert http.get(f"{odd}.jpg").headers["content-disposition"].count('"') == 2


def test_head_ignores_range(http, cat):
    response = http.head(f"{cat}.bmmv", headers={"range": "bytes=0-9"})
    assert (response.status_code, "content-range" in response.headers) == (200, False)


def test_the_cache_on_disk_is_shared_bounded_and_purged(start, tmp_path):
    def kept_bytes():
        files = (tmp_path / "cache" / "files").glob("?/*")
        return sum(file.stat().st_size for file in files)

    first, second = start(disk_cache_bytes="1MB"), start(disk_cache_bytes="1MB")
    address = first.add(noise(200, 200))
    drawn = first.http.get(f"{address}.png")
    first.kill()
    assert second.http.get(f"{address}.png").headers["etag"] == drawn.headers["etag"]
    assert second.metric("bmmv_cache_misses_total") == 0
    for width in range(185, 200):
        second.http.get(f"{address}.png?width={width}").raise_for_status()
    assert 0 < kept_bytes() <= 1_000_000
    second.http.delete(address)
    assert kept_bytes() == 0
