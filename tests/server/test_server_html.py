"""`Images`: its URLs and HTML, fetched from a real server."""

import subprocess
import sys
from datetime import timedelta
from html.parser import HTMLParser

import pytest
from PIL import Image
from serving import Server
from uploadable import noise, opened, photo

from bmmv_server import Images

KEY = "bmmv-test"
AWKWARD = "shop/a b,c+d#e?f%20é'\"<&.png"


def tags(html):
    found, parser = [], HTMLParser()
    parser.handle_starttag = lambda name, attributes: found.append({"": name, **dict(attributes)})
    parser.feed(html)
    return found


def candidates(tag):
    pairs = (candidate.split(" ") for candidate in tag["srcset"].split(", "))
    return {int(width.removesuffix("w")): url for url, width in pairs}


@pytest.fixture(scope="module")
def signed(tmp_path_factory):
    folder, source = tmp_path_factory.mktemp("server"), tmp_path_factory.mktemp("source")
    (source / "shop").mkdir()
    for name in ("cat.png", AWKWARD):
        (source / name).write_bytes(photo())
    (source / "clear.png").write_bytes(noise(channels=4))
    red, blue = (Image.new("RGB", (40, 30), colour) for colour in ("red", "blue"))
    red.save(source / "moving.webp", save_all=True, append_images=[blue])
    settings = {"store": folder / "store", "signing_key": KEY}
    with Server(folder / "log", "--source", source, **settings) as server:
        yield server


@pytest.fixture(scope="module")
def images(signed):
    return Images("/i", KEY, signed.url, timeout=60)


@pytest.fixture
def offline():
    """With no host to ask."""
    return Images("/i")


def test_it_loads_neither_a_web_framework_nor_an_image_library():
    program = """
import sys
from bmmv_server import Images
Images("/i", "key").img("a.jpg", alt="")
heavy = {"bmmv", "fastapi", "starlette", "pydantic", "numpy", "PIL", "pyvips"} & set(sys.modules)
assert not heavy, heavy
import bmmv_server.dialects.iiif.information, PIL.Image
assert "BMMV" in PIL.Image.OPEN
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_urls_have_one_spelling(offline):
    assert offline.url("/shop/a b.jpg") == "/i/shop/a%20b.jpg"
    assert (
        offline.url("a.jpg", w=4, fp_x=0.5, max_bytes="9k", auto=["format", "compress"], q=None)
        == "/i/a.jpg?auto=format%2Ccompress&fp-x=0.5&max_bytes=9k&w=4"
    )
    assert offline.url("a.jpg", txt64="é?>", lossless=True).endswith("lossless=true&txt64=w6k_Pg")


def test_a_signed_url_reaches_a_file_of_any_name(signed, images):
    url = images.url(AWKWARD, w=40, dl="a b&c", expires=timedelta(hours=1))
    assert opened(signed.http.get(url)).width == 40
    assert signed.http.get(url.replace("w=40", "w=41")).status_code == 403
    assert signed.http.get(images.url("cat.png", expires=1)).status_code == 404


@pytest.mark.parametrize(
    ("keywords", "size", "widths"),
    [
        ({"width": 100}, (100, 67), [100, 200]),
        ({"width": "400"}, (400, 266), [320, 400, 451]),
        ({"width": 900}, (900, 599), [320, 451]),
        ({"height": 100}, (150, 100), [150, 300]),
        ({}, (451, 300), [320, 451]),
        ({"w": 200, "h": 200}, (200, 200), [200, 300]),
        ({"width": 160, "ar": "16:9"}, (160, 90), [160, 320]),
    ],
)
def test_every_candidate_has_the_width_and_shape_that_the_tag_says(
    signed, images, keywords, size, widths
):
    [img] = tags(images.img(AWKWARD, alt="A cat", **keywords))
    assert (int(img["width"]), int(img["height"])) == size
    assert list(candidates(img)) == widths
    assert img["src"] in candidates(img).values()
    for width, url in candidates(img).items():
        picture = opened(signed.http.get(url))
        assert picture.width == width
        assert picture.height == pytest.approx(width * size[1] / size[0], abs=1)


def test_an_upload_is_named_by_its_id(signed, images):
    image_id = signed.add(noise(64, 16)).rpartition("/")[2]
    [img] = tags(images.img(image_id, alt="", width=32))
    assert img["height"] == "8"
    assert opened(signed.http.get(img["src"])).size == (32, 8)


def test_a_picture_has_one_format_for_each_url(signed, images):
    _, *sources, img = tags(images.picture("cat.png", alt="", width=40, auto="format,compress"))
    assert [source["type"] for source in sources] == ["image/avif", "image/webp"]
    for tag in (*sources, img):
        reply = signed.http.get(candidates(tag)[40], headers={"accept": "image/avif,image/webp"})
        assert reply.headers["content-type"] == tag.get("type", "image/jpeg")
        assert "accept" not in reply.headers.get("vary", "").lower()
    _, source, _ = tags(images.picture("moving.webp", alt=""))
    assert opened(signed.http.get(candidates(source)[40])).n_frames == 2


def test_only_a_picture_with_priority_loads_at_once(offline):
    [first], [later] = (tags(offline.img("a.jpg", alt="", priority=p)) for p in (True, False))
    assert (first.get("loading"), first["fetchpriority"]) == (None, "high")
    assert (later["loading"], later.get("fetchpriority")) == ("lazy", None)


def test_values_stay_text(offline):
    text = "\"'><script>&amp;"
    html = offline.img(text, alt=text, class_=text, data_note=text, style=text, sizes=text, dl=text)
    [img] = tags(html.__html__())
    assert {img[name] for name in ("alt", "class", "data-note", "style", "sizes")} == {text}
    assert "class" not in img["src"]


def test_the_servers_widths_are_the_only_ones_offered():
    [img] = tags(Images("/i", widths=[1280, 320, 640, 1920]).img("a.jpg", alt="", width=400))
    assert list(candidates(img)) == [320, 640, 1280]
    assert img["src"] == "/i/a.jpg?auto=format&fit=max&w=640"


def test_nothing_is_added_to_a_preset(offline):
    [img] = tags(offline.img("a.jpg", alt="", preset="thumb", width=50, height=50))
    assert (img["src"], img.get("srcset"), img["height"]) == ("/i/a.jpg?preset=thumb", None, "50")


@pytest.mark.parametrize(
    ("path", "keywords", "cause"),
    [
        ("", {}, "path"),
        ("a/../../b.jpg", {}, "path"),
        ("https://example.org/a.jpg", {}, "path"),
        ("a.jpg", {"width": "50%"}, "width"),
        ("a.jpg", {"height": -1}, "height"),
        ("a.jpg", {"ar": "1:0"}, "ar"),
        ("a.jpg", {"dpr": 2}, "dpr"),
        ("a.jpg", {"data-a onload": "x"}, "name"),
    ],
)
def test_a_bad_argument_is_named(offline, path, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        offline.img(path, alt="", **keywords)
