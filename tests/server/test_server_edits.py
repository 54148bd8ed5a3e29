"""The edits over HTTP, for files of the source and for uploads."""

import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from serving import assert_problem, eventually
from uploadable import opened, photo_pixels, saved

import bmmv

BLACK, RED = np.zeros((10, 20, 3), np.uint8), np.full((10, 20, 3), (255, 0, 0), np.uint8)
CARD = "w=200&mark=logo.png&txt=Sale&trim=auto&rot=5&sepia=50&mask=corners&pad=4&fm=png"


@pytest.fixture(scope="module")
def site(source_server):
    (source_server.source / "cat.png").write_bytes(saved(photo_pixels(), "png"))
    (source_server.source / "logo.png").write_bytes(saved(BLACK, "png"))
    return source_server


def uploaded(site, file, query=""):
    return site.http.post(f"/images?{query}", content=file).json()["id"]


def test_an_upload_a_rendition_and_a_file_get_the_same_edits(site):
    expected = np.asarray(opened(site.http.get(f"/i/cat.png?{CARD}"))).astype(int)
    cat = uploaded(site, saved(photo_pixels(), "png"))
    assert np.array_equal(opened(site.http.get(f"/i/{cat}?{CARD}")), expected)
    # An upload with a quality of its own is drawn from its stored file, as a watermark too.
    logo = uploaded(site, saved(BLACK, "png"), "quality=90")
    rendition = site.http.get(f"/i/{cat}?{CARD}&fm=bmmv&lossless=1&mark={logo}").content
    assert abs(bmmv.decode(rendition) - expected)[expected[..., 3] > 0].max() <= 2


def test_a_new_watermark_shows_and_a_missing_one_is_named(site):
    def corner():
        return opened(site.http.get("/i/cat.png?w=99&mark=new.png&mark-pad=0")).getpixel((98, 65))

    assert_problem(site.http.get("/i/cat.png?mark=none.png"), 404, "none.png")
    (site.source / "new.png").write_bytes(saved(BLACK, "png"))
    assert corner() == (0, 0, 0)
    (site.source / "new.png").write_bytes(saved(RED, "png"))
    eventually(lambda: corner() == (255, 0, 0))


def test_orient_replaces_that_of_an_upload(site):
    exif = Image.Exif()
    exif[0x112] = 6
    name = uploaded(site, saved(RED, "jpeg", exif=exif))
    sizes = [opened(site.http.get(f"/i/{name}?{query}")).size for query in ("q=80", "orient=1")]
    assert sizes == [(10, 20), (20, 10)]


def test_the_description_has_the_size_that_trimming_leaves(site):
    (site.source / "wide.png").write_bytes(saved(np.pad(RED, [(90, 0), (0, 80), (0, 0)]), "png"))
    output = site.http.get("/i/wide.png?fm=json&trim=auto&w=60").json()["Output"]
    assert output == {"PixelWidth": 60, "PixelHeight": 30}


def test_a_pdf_and_a_palette(site):
    (site.source / "a.pdf").write_bytes(saved(RED, "pdf"))
    assert opened(site.http.get("/i/a.pdf?w=100")).size == (100, 50)
    assert site.http.get("/i/a.pdf?palette=json").json()["colors"][0]["red"] > 0.98


def test_a_pdf_with_a_password(site):
    lock = f"/Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O <{'1' * 64}> /U <{'2' * 64}> >>"
    locked = saved(RED, "pdf").replace(b"trailer\n<<", f"trailer\n<< {lock}".encode())
    (site.source / "locked.pdf").write_bytes(locked)
    assert_problem(site.http.get("/i/locked.pdf?w=100"), 415, "needs a password")


def test_a_header_names_what_was_ignored(site):
    def ignored(address):
        return site.http.get(f"/i/{address}").headers.get("bmmv-ignored")

    (site.source / "plain.svg").write_text('<svg viewBox="0 0 9 9"/>')
    assert [ignored(f"plain.svg?{query}") for query in ("w=9", "mark=logo.png")] == [None, "mark"]
    assert ignored("cat.png?w=99&txt=Sale&txt-font=No+Such+Font") == "txt-font"


def test_a_header_says_that_the_detector_is_missing(site, start, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['cv2'] = None")
    server, address = (
        start(source=site.source, PYTHONPATH=tmp_path),
        "/i/cat.png?w=50&h=20&fit=crop",
    )
    for _ in "drawn", "cached":
        response = server.http.get(f"{address}&crop=faces")
        assert response.headers["bmmv-faces"] == "unavailable"
    assert np.array_equal(opened(response), opened(server.http.get(address)))
    assert "bmmv[faces]" in server.log
    assert "bmmv-faces" not in site.http.get(f"{address}&crop=faces").headers


def test_an_svg_cannot_take_all_the_memory(site):
    layers = '<g opacity=".9"><rect width=".1" height=".1"/>' * 45 + "</g>" * 45
    (site.source / "deep.svg").write_text(f'<svg viewBox="0 0 9 9">{layers}</svg>')
    assert opened(site.http.get("/i/deep.svg?fm=png&w=50")).size == (50, 50)
    assert_problem(site.http.get("/i/deep.svg?fm=png&w=2000"), 422, "SVG")


def test_a_plain_picture_loads_none_of_the_edits_libraries(site):
    script = (
        "import sys, bmmv_server as s; s.render(sys.argv[1], 'w=99&fm=jpg'); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script, site.source / "cat.png"])
    assert {b"pyvips", b"pypdfium2", b"cv2", b"PIL.ImageFont", b"PIL.Image"} & set(
        loaded.split()
    ) == {b"PIL.Image"}
