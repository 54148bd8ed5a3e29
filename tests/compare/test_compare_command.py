import base64
import io
import os
import pty
import re
import subprocess
import sys
from contextlib import suppress
from html.parser import HTMLParser

import numpy as np
import pytest
from PIL import Image
from skimage import data

import bmmv
from bmmv.compare import contenders
from bmmv.compare.scores import psnr, ssimulacra2
from bmmv_server.cli import main

PHOTO = data.astronaut()[60:156, 160:288]
NAMES = ["bmmv", "bmmv, tune psnr", *bmmv.METHODS[1:], "JPEG", "WebP", "JPEG 2000", "AVIF, speed 6"]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.text += text

    def all(self, name):
        return [attributes for tag, attributes in self.tags if tag == name]

    def pictures(self, alt):
        sources = (img["src"].partition(",")[2] for img in self.all("img") if img["alt"] == alt)
        return [np.asarray(Image.open(io.BytesIO(base64.b64decode(text)))) for text in sources]


@pytest.fixture
def compare(tmp_path, monkeypatch, capsys):
    """Runs the command on a picture. Gives its exit status, its output and its messages."""
    monkeypatch.chdir(tmp_path)

    def run(pixels, *options, name="photo.png"):
        Image.fromarray(pixels).save(name)
        with pytest.raises(SystemExit) as ending:
            main(["compare", name, *options])
        return ending.value.code, *capsys.readouterr()

    return run


def cells(table, name):
    (row,) = re.findall(rf"^{name}  +(.*)$", table, re.MULTILINE)
    return re.split("  +", row.strip())


def test_the_table_and_the_page_show_every_contender(compare, tmp_path):
    status, table, _ = compare(PHOTO, "--max-bytes", "3k", "--max-bytes", "1500")
    assert status == 0
    page = Page((tmp_path / "photo.compare.html").read_text("utf-8"))
    assert np.array_equal(page.pictures("Original")[0], PHOTO)
    for name in NAMES:
        printed = [cell.split(" / ")[0] for cell in cells(table, name)]
        assert printed == [f"{psnr(PHOTO, picture):.2f}" for picture in page.pictures(name)]
        assert 15 < float(printed[0]) < float(printed[1])
    prefix = bmmv.encode(PHOTO, max_bytes=3000)[:1500]
    assert np.array_equal(page.pictures("bmmv")[0], bmmv.decode(prefix))
    assert [len(line["points"].split()) for line in page.all("polyline")] == [2] * 2 * len(NAMES)
    addresses = [
        value for _, tag in page.tags for key, value in tag.items() if key in ("src", "href")
    ]
    assert all(address.startswith("data:image/") for address in addresses)


def test_the_name_of_the_file_stays_text(compare, tmp_path):
    name = '<script>x&amp;"[bold]海\x1b\udcff.png'
    status, _, messages = compare(PHOTO[:8, :8], "--max-bytes", "900", name=name)
    assert status == 0
    (path,) = tmp_path.glob("*.html")
    page = Page(path.read_text("utf-8"))
    assert not page.all("script")
    assert page.text.count('<script>x&amp;"[bold]海') == 2
    assert "[bold]海" in messages
    assert "\x1b" not in messages


@pytest.mark.parametrize("shape", [(1, 1), (1, 1, 3), (2, 37, 2), (21, 9, 4)])
def test_tiny_pictures_of_any_kind(compare, shape):
    pixels = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    status, table, _ = compare(pixels)
    assert status == 0
    has_alpha = shape[2:] in [(2,), (4,)]
    assert ("JPEG: the format holds no transparency" in table) == has_alpha
    for name in NAMES:
        assert (cells(table, name)[-1] == "–") == (name == "JPEG" and has_alpha)


def test_it_goes_on_past_refusals(compare, monkeypatch, tmp_path):
    def refuse(_):
        raise bmmv.LimitError("takes <fewer> pixels")

    monkeypatch.setattr(contenders, "_paper", lambda pixels, method: refuse)
    status, table, _ = compare(PHOTO, "--max-bytes", "5", "--max-bytes", "200")
    assert status == 0
    assert cells(table, "sa4-vq") == cells(table, "JPEG") == ["–", "–"]
    assert [cell == "–" for cell in cells(table, "bmmv")] == [True, False]
    for text in (table, Page((tmp_path / "photo.compare.html").read_text("utf-8")).text):
        assert "sa4-vq: takes <fewer> pixels" in text
        assert re.search(r"JPEG: needs at least \d+ bytes", text)


def test_ssimulacra_2_on_request(compare, monkeypatch):
    pixels = PHOTO[:24, :24]
    status, table, _ = compare(pixels, "--ssimulacra2", "--max-bytes=400")
    expected = ssimulacra2(pixels, bmmv.decode(bmmv.encode(pixels, max_bytes=400)))
    assert status == 0
    assert float(cells(table, "bmmv")[0].split(" / ")[1]) == pytest.approx(expected, abs=0.1)
    assert "8 pixels a side" in compare(pixels[:7], "--ssimulacra2")[2]
    monkeypatch.setitem(sys.modules, "ssimulacra2", None)
    assert "pip install ssimulacra2" in compare(pixels, "--ssimulacra2")[2]


@pytest.mark.parametrize("name", ["photo.jpg", "photo.png"])
def test_the_bias_of_a_jpeg_original_is_named(compare, name):
    *_, messages = compare(PHOTO[:8, :8], "--max-bytes=1", name=name)
    assert ("favour JPEG" in messages) == (name == "photo.jpg")


def test_a_region_to_standard_output(compare):
    status, html, messages = compare(PHOTO, "--region", "100,8,99,16", "--max-bytes=1k", "-o", "-")
    assert status == 0
    assert html.startswith("<!doctype html>")
    assert np.array_equal(Page(html).pictures("Original")[0], PHOTO[8:24, 100:])
    assert "the 28×16 at 100,8" in messages
    assert cells(messages, "WebP")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["-o", "photo.png"], "overwrite"),
        (["-o", "other.JPG"], "HTML page"),
        (["--max-bytes", "lots"], "number of bytes"),
        ([f"--max-bytes={n}k" for n in range(1, 10)], "8 times at most"),
        (["--region", "500,0,5,5"], "outside"),
    ],
)
def test_a_wrong_option_is_named_and_nothing_is_written(compare, tmp_path, options, cause):
    status, _, messages = compare(PHOTO, *options)
    assert status == 2
    assert cause in messages
    assert os.listdir(tmp_path) == ["photo.png"]


def test_a_terminal_sees_progress_and_no_extra_is_needed(tmp_path):
    Image.fromarray(PHOTO[:16, :16]).save(tmp_path / "photo.png")
    extras = ("scipy", "matplotlib", "skimage", "ssimulacra2")
    program = (
        f"import sys; sys.modules.update(dict.fromkeys({extras}));"
        "from bmmv_server.cli import main; main(['compare', 'photo.png', '--max-bytes=700'])"
    )
    screen, terminal = pty.openpty()
    process = subprocess.Popen(
        [sys.executable, "-c", program],
        cwd=tmp_path,
        env={**os.environ, "TERM": "xterm"},
        stdout=subprocess.DEVNULL,
        stderr=terminal,
    )
    os.close(terminal)
    seen = b""
    # Linux ends a terminal's output with an error.
    with open(screen, "rb", buffering=0) as file, suppress(OSError):
        while piece := file.read(4096):
            seen += piece
    assert process.wait() == 0, seen
    assert re.search(rb"Comparing.*\d+%", seen)
