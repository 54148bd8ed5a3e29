"""A plain <img> with no script shows its whole frame early, and ends as the finished picture."""

import base64
import io

import numpy as np
import pytest
from marionette import running_firefox
from PIL import Image
from skimage import data
from viewer_rig import eventually, png

from bench.browser.host import Host
from bmmv.reading import read_image
from bmmv_server import render

HERO = np.ascontiguousarray(data.coffee()[1:, 3:])
HEIGHT, WIDTH = HERO.shape[:2]
OPTIONS = {"avif": "auto=format", "jpg": "fm=jpg&score=75", "jxl": "fm=jxl&q=85"}


@pytest.fixture(scope="module")
def heroes():
    return {name: render(png(HERO), options, ["avif"]).data for name, options in OPTIONS.items()}


@pytest.fixture
def site(heroes):
    with Host() as host:
        for name, body in heroes.items():
            host.files[f"/images/hero.{name}"] = body
            page = f'<body style="margin:0;background:magenta"><img src="/images/hero.{name}">'
            host.files[f"/{name}.html"] = page.encode()
        yield host


def difference(screen, expected, reduction=1):
    """The mean, in the worst of the picture's rows."""
    ours, theirs = (
        np.asarray(Image.fromarray(each).reduce(reduction), float)
        for each in (screen[:HEIGHT, :WIDTH], expected)
    )
    return np.abs(ours - theirs).mean(axis=(1, 2)).max()


@pytest.mark.parametrize("name", OPTIONS)
def test_chromium_paints_the_whole_frame_from_15_per_cent(page, site, heroes, name):
    # Playwright's own screenshot would wait for the page to load.
    session = page.context.new_cdp_session(page)

    def screen():
        shot = base64.b64decode(session.send("Page.captureScreenshot")["data"])
        return np.asarray(Image.open(io.BytesIO(shot)).convert("RGB"))

    site.allow(0.15 * len(heroes[name]))
    page.goto(f"{site.url}/{name}.html", wait_until="commit")
    page.wait_for_selector("img", state="attached")
    eventually(lambda: difference(screen(), HERO, reduction=20) < 10)
    assert site.sent <= 0.15 * len(heroes[name])
    finished = read_image(heroes[name]).pixels
    assert difference(screen(), finished) > 3
    site.allow(len(heroes[name]))
    eventually(lambda: difference(screen(), finished) < 1.5)


def test_firefox_shows_the_last_layer(site, heroes, tmp_path):
    with running_firefox(tmp_path) as firefox:
        firefox.goto(f"{site.url}/avif.html")
        assert firefox.evaluate("document.images[0].naturalWidth") == WIDTH
        finished = read_image(heroes["avif"]).pixels
        eventually(lambda: difference(firefox.screenshot(), finished) < 1.5)
