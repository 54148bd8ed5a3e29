import io
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image
from serving import assert_problem
from uploadable import half_transparent, noise, opened, photo, photo_pixels, saved

import bmmv


@pytest.fixture(scope="module")
def address(folder_server):
    return folder_server.add(photo())


@pytest.fixture
def get(folder_server, address):
    return lambda ending, **headers: folder_server.http.get(address + ending, headers=headers)


def psnr(picture, expected):
    error = np.asarray(picture.convert("RGB"), float) - np.asarray(expected)
    return 10 * np.log10(255**2 / np.mean(error**2))


@pytest.mark.parametrize(
    ("ending", "format_name"),
    [(".jpg", "JPEG"), (".JPG", "JPEG"), (".jpeg", "JPEG"), (".webp", "WEBP"), (".avif", "AVIF")],
)
def test_each_format_shows_the_picture(server, cat, ending, format_name):
    response = server.http.get(f"{cat[0]}{ending}?size=1/4")
    assert response.headers["content-type"] == Image.MIME[opened(response).format]
    assert opened(response).format == format_name
    assert psnr(opened(response), bmmv.decode(cat[1], size="1/4")) > 32


def test_a_png_is_the_decoders_own_pixels(get):
    data = get(".bmmv").content
    for query, expected in (
        ("", bmmv.decode(data)),
        ("size=1/64", bmmv.decode(data, size="1/64")),
        ("size=1/1024", bmmv.decode(data, size="1/1024")),
        ("region=11,21,100,50", bmmv.decode(data)[21:71, 11:111]),
        ("region=400,250,999,999", bmmv.decode(data)[250:, 400:]),
        ("region=11,21,99,50&size=1/4", bmmv.decode(data, size="1/4", region=(11, 21, 99, 50))),
        ("prefix=700&size=1/4", bmmv.decode(data[:700], size="1/4")),
    ):
        assert np.array_equal(opened(get(f".png?{query}")), expected), query


@pytest.mark.parametrize(
    ("query", "size", "shown"),
    [
        ("width=100", (100, 67), (0, 0, 451, 300)),
        ("height=100", (150, 100), (0, 0, 451, 300)),
        ("width=100&height=30", (45, 30), (0, 0, 451, 300)),
        ("width=9000", (451, 300), (0, 0, 451, 300)),
        ("width=60&height=60&fit=cover", (60, 60), (75, 0, 375, 300)),
        ("width=900&height=900&fit=cover", (300, 300), (75, 0, 375, 300)),
        ("region=103,51,200,100&width=45", (45, 23), (103, 51, 303, 151)),
    ],
)
def test_a_box(get, query, size, shown):
    picture = opened(get(f".png?{query}"))
    assert picture.size == size
    expected = Image.fromarray(photo_pixels()).resize(size, Image.Resampling.LANCZOS, shown)
    assert psnr(picture, expected) > 33


@pytest.mark.parametrize("ending", [".jpg", ".webp", ".avif", ".png"])
def test_max_bytes_is_a_promise_and_is_used(get, ending):
    whole = get(f"{ending}?size=1/4").content
    least = assert_problem(get(f"{ending}?max_bytes=10"), 422, "least")["least"]
    assert_problem(get(f"{ending}?max_bytes={least - 1}"), 422, str(least))
    for budget in (least, least + 60, 700, 1500, 4000, len(whole) - 1):
        response = get(f"{ending}?size=1/4&max_bytes={budget}")
        opened(response).load()
        assert 0.7 * budget <= len(response.content) <= budget
    assert get(f"{ending}?size=1/4&max_bytes=1MB").content == whole


def test_a_small_budget_drops_pixels_because_that_looks_better(get):
    shrunk, kept = (opened(get(f".jpg?max_bytes=2500&shrink={flag}")) for flag in ("yes", "no"))
    assert shrunk.width < kept.width == 451
    assert shrunk.info["progressive"] == kept.info["progressive"] == 1
    enlarged = shrunk.resize(kept.size, Image.Resampling.BICUBIC)
    assert psnr(enlarged, photo_pixels()) > psnr(kept, photo_pixels()) + 1


def test_noise_fits_the_jpeg_writers_buffer_at_any_quality(folder_server):
    address = folder_server.add(noise(400, 400), lossless=True)
    for quality in (89, 94, 100):
        assert opened(folder_server.http.get(f"{address}.jpg?quality={quality}")).width == 400


def test_transparency_is_kept_or_put_on_a_background(folder_server):
    def corner(ending, **headers):
        picture = opened(folder_server.http.get(address + ending, headers=headers))
        return picture.getpixel((0, 0))

    address = folder_server.add(half_transparent(), lossless=True)
    assert corner(".jpg") == corner("/preview") == (255, 255, 255)
    assert np.allclose(corner(".jpg?background=0000ff"), (0, 0, 255), atol=3)
    assert corner(".png?background=%23123456&width=20") == (0x12, 0x34, 0x56)
    assert corner(".png")[3] == corner(".webp")[3] == corner(".avif?width=30")[3] == 0
    assert corner("/preview", accept="image/jpeg,image/webp;q=0.5")[3] == 0


@pytest.mark.parametrize("channels", [1, 2])
def test_grey_and_a_single_pixel_come_in_every_format(folder_server, channels):
    pixel = np.array([[(90, 255 - channels)[:channels]]], np.uint8)
    address = folder_server.add(saved(pixel[..., 0] if channels == 1 else pixel), lossless=True)
    for ending in (
        ".jpg",
        ".webp",
        ".avif",
        ".png?max_bytes=1k",
        ".png?width=5&height=1&fit=cover",
    ):
        picture = opened(folder_server.http.get(address + ending))
        assert abs(picture.convert("L").getpixel((0, 0)) - 90) <= 4


@pytest.mark.parametrize(
    ("accept", "format_name"),
    [
        ("*/*", "JPEG"),
        ("image/*", "JPEG"),
        ("image/avif,image/webp,image/apng,image/*,*/*;q=0.8", "AVIF"),
        ("image/webp,*/*", "WEBP"),
        ("image/avif;q=0, image/webp", "WEBP"),
        ("image/avif;q=0.2, image/jpeg", "JPEG"),
        ("image/png", "PNG"),
    ],
)
def test_accept_chooses_the_format(get, accept, format_name):
    response = get("/preview?width=40", accept=accept)
    assert opened(response).format == format_name
    assert response.headers["vary"] == "Accept"


def test_a_picture_too_long_for_a_format_is_refused_or_gets_another(folder_server):
    def get(ending):
        return folder_server.http.get(address + ending, headers={"accept": "image/webp"})

    address = folder_server.add(saved(np.full((17_000, 2), 99, np.uint8)))
    assert_problem(get(".webp"), 422, "16383", ".png")
    assert opened(get("/preview")).size == (2, 17_000)
    assert opened(get(".webp?max_bytes=20k")).height == 16_383


@pytest.mark.parametrize(
    ("ending", "word"),
    [
        (".jpg?size=1/4&width=5", "conflicts"),
        (".jpg?width=5&fit=cover", "both"),
        (".jpg?fit=fill", "inside, cover"),
        (".jpg?width=0", "width"),
        (".jpg?region=451,0,5,5", "outside"),
        (".jpg?background=clear", "colour"),
        (".jpg?max-bytes=4k", "did you mean max_bytes"),
        (".jpg?prefix=3", "header"),
        (".png?quality=5", "PNG"),
    ],
)
def test_a_bad_option_is_named(get, ending, word):
    assert_problem(get(ending), 422, word)


def test_identical_requests_are_computed_once(folder_server, get):
    def counts():
        return np.array([folder_server.metric(f"bmmv_cache_{n}_total") for n in ("misses", "hits")])

    before = counts()
    with ThreadPoolExecutor(8) as pool:
        bodies = {response.content for response in pool.map(get, [".avif?width=333"] * 8)}
    assert Image.open(io.BytesIO(bodies.pop())).width == 333
    assert not bodies
    assert list(counts() - before) == [1, 7]
