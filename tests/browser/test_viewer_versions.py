"""Files of version 2 in today's viewer, and in the released one, which viewer_v1.tar.xz holds."""

import io
import tarfile
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw
from viewer_rig import SIZES, photo, psnr, tag

import bmmv
from bmmv import gamut
from bmmv.header import Header
from bmmv.versions import Feature

GREEN = (0, 230, 40)
"""In Display P3. sRGB has no such colour."""
CENTRE_IN_P3 = """(picture) => {
  const context = new OffscreenCanvas(150, 100).getContext("2d", { colorSpace: "display-p3" });
  context.drawImage(picture, 0, 0, 150, 100);
  return [...context.getImageData(75, 50, 1, 1).data.slice(0, 3)];
}"""


@pytest.fixture(scope="module")
def vivid(store):
    pixels = photo()[:100, :150].copy()
    pixels[30:70, 50:100] = GREEN
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG", icc_profile=gamut.display_p3_profile())
    image = store(file.getvalue())
    assert bmmv.info(image.data).colour_space == "display-p3"
    return image


@pytest.fixture
def released(relay):
    with tarfile.open(Path(__file__).with_name("viewer_v1.tar.xz")) as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            relay.files[f"/v1/{member.name}"] = archive.extractfile(member).read()
    return '<script type="module" src="~/v1/bmmv-img.js"></script>'


@pytest.mark.parametrize("extra", ["", 'size="full"'])
def test_display_p3_keeps_the_colours_that_srgb_lacks(embedding, vivid, extra):
    embedding.open(tag(f"{vivid.path}.bmmv", 150, extra))
    embedding.until("keptBy(document.querySelector('bmmv-img'))")
    shown = embedding.element.locator("img").evaluate(CENTRE_IN_P3)
    assert np.abs(np.subtract(shown, GREEN)).max() <= 6
    # The screen is sRGB.
    assert psnr(embedding.picture(), bmmv.decode(vivid.data)) > 30


def test_a_sharp_layer_brings_its_own_decoder(embedding, relay):
    chart = Image.new("RGB", (300, 200), "white")
    for row in range(12):
        ImageDraw.Draw(chart).text((8, 16 * row), f"Line {row} of a screenshot", fill="navy")
    relay.files["/a.bmmv"] = data = bmmv.encode(chart)
    assert Feature.SHARP_LAYER in Header.parse(data).features
    with embedding.page.expect_response("**/viewer/bmmv-sharp.wasm"):
        embedding.open(tag("/a.bmmv", 300))
    assert embedding.finished() == [*SIZES, "load"]
    assert np.array_equal(embedding.picture(), bmmv.decode(data))


def test_the_released_viewer_shows_version_1_from_this_server(embedding, store, released):
    image = store(photo()[:100, :150], format_version=1)
    embedding.open(released + tag(f"{image.path}.bmmv", 150), script=False)
    assert embedding.finished() == [*SIZES, "load"]
    assert np.array_equal(embedding.picture(), bmmv.decode(image.data))


def test_the_released_viewer_falls_back_to_previews_for_version_2(embedding, vivid, released):
    embedding.open(released + tag(f"{vivid.path}.bmmv", 150), script=False)
    assert embedding.finished() == [*SIZES, "load"]
    assert embedding.events[0]["decoder"] == "server"
    assert psnr(embedding.picture(), bmmv.decode(vivid.data)) > 28


def test_the_released_recipe_for_a_static_host_still_works(embedding, image):
    """Copy bmmv-img.js, bmmv.wasm and viewer/ into one folder."""
    static = Path(__file__).parents[2] / "static"
    for file in static / "bmmv-img.js", static / "bmmv.wasm", *static.glob("viewer/*"):
        embedding.site.files[f"/copy/{file.relative_to(static)}"] = file.read_bytes()
    embedding.site.files["/a.bmmv"] = image.data
    script = '<script type="module" src="/copy/bmmv-img.js"></script>'
    # This policy allows no worker from a blob, so the worker's own file is needed too.
    embedding.open(script + tag("/a.bmmv").replace("~", ""), "worker-src 'self'", script=False)
    assert embedding.finished() == [*SIZES, "load"]
    assert psnr(embedding.picture(), image.pixels) > 31
