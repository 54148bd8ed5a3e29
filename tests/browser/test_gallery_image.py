"""An image's page, served with the server's own content security policy."""

import base64
import io
import re
from functools import partial

import numpy as np
import pytest
from gallery_rig import copied, downloaded, part, paste, resized
from PIL import Image
from playwright.sync_api import expect
from viewer_rig import SIZES, eventually, photo, psnr, screenshot

import bmmv

PIXELS_OF = """(canvas) => {
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
  const text = Array.from(data, (byte) => String.fromCharCode(byte)).join("");
  return [canvas.height, canvas.width, btoa(text)];
}"""
PAINT_A_FIFTH = """async (url) => {
  const { paintOtherFormat } = await import("/static/gallery/image/other-formats.js");
  const { paint } = await import("/static/gallery/common/dom.js");
  const file = await (await fetch(url)).blob();
  const bitmap = await (await paintOtherFormat(file))(file.size / 5);
  paint(document.body.appendChild(document.createElement("canvas")), bitmap);
}"""
HOLD_KEY = """(element, key) => {
  for (let count = 0; count < 60; count++) {
    element.dispatchEvent(new KeyboardEvent("keydown", { key }));
  }
}"""
WATCH_POLICY = """addEventListener("securitypolicyviolation", (event) => {
  throw new Error(`${event.violatedDirective} blocked ${event.blockedURI}`);
})"""


def pixels_of(canvas):
    height, width, data = canvas.evaluate(PIXELS_OF)
    return np.frombuffer(base64.b64decode(data), np.uint8).reshape(height, width, 4)[..., :3]


@pytest.fixture
def visit(page, server):
    def open_page(image):
        page.add_init_script(WATCH_POLICY)
        reply = page.goto(f"{server.base_url}#/images/{image.id}")
        assert "'unsafe-inline'" not in reply.headers["content-security-policy"]
        expect(part(page, "caption")).to_contain_text("Size")
        return page

    return open_page


def test_the_slider_shows_any_first_bytes_and_curl_gets_them(visit, image, tmp_path):
    page = visit(image)
    canvas, caption = page.locator(".viewing .picture > canvas"), part(page, "caption")
    count = page.get_by_label("bytes", exact=True)
    for length, said in [(5000, "5.0 kB"), (700, "700 bytes")]:
        count.fill(str(length))
        count.press("Enter")
        expect(caption).to_contain_text(f"First {said}")
        assert np.array_equal(pixels_of(canvas), bmmv.decode(image.data[:length]))
        command = copied(page, f"The first {length:,} bytes")
        assert downloaded(command, tmp_path) == image.data[:length]
        command = copied(page, f"A JPEG of at most {length:,} bytes")
        jpeg = downloaded(command, tmp_path)
        assert len(jpeg) <= length
        assert Image.open(io.BytesIO(jpeg)).format == "JPEG"
    assert downloaded(command.replace(image.id, "0" * 32), tmp_path) is None

    page.get_by_role("radio", name="Server").check()
    expect(caption).to_contain_text(re.compile("First 700 bytes.*on the server"))
    assert psnr(pixels_of(canvas), bmmv.decode(image.data[:700])) > 36

    for stage in image.stages:
        page.get_by_role("button", name=f"Size {stage['size']} can be").click()
        expect(count).to_have_value(str(stage["end"]))
    page.get_by_role("slider").press("End")
    expect(caption).to_contain_text("100% of the file")
    page.get_by_role("slider").press("ArrowLeft")
    expect(caption).to_contain_text("First")


def test_size_buttons_show_and_fetch_only_the_extra_bytes(visit, image):
    page = visit(image)
    for have, size in zip([None, *SIZES], SIZES, strict=False):
        button = page.get_by_role("group", name="Sizes").get_by_role("button", name=size)
        extra = len(bmmv.cut(image.data, size=size, have=have))
        expect(button).to_contain_text(f"{'+' if have else ''}{extra / 1000:.1f} kB")
        with page.expect_response(re.compile(rf"\.bmmv\?size={size}")) as fetched:
            button.click()
        assert int(fetched.value.headers["content-length"]) == extra
        expect(part(page, "caption")).to_contain_text(f"Size {size}")


def test_the_replay_races_four_formats_at_the_width_shown(visit, image):
    page = visit(image)
    ours = part(page, "ours")
    rendition = image.rendition(ours.evaluate("(canvas) => canvas.clientWidth"))
    final = bmmv.decode(rendition)
    page.get_by_role("button", name="4G").click()
    length = f"{len(rendition) / 1000:.1f} kB"
    expect(part(page, "clock")).to_contain_text(f"{length} of {length}")
    eventually(lambda: np.array_equal(pixels_of(ours), final))

    def finished(name):
        shown = Image.fromarray(pixels_of(part(page, name))).resize(final.shape[1::-1])
        return psnr(np.asarray(shown), final) > 28

    for name in "jpg", "avif", "jxl":
        eventually(partial(finished, name))
        size = float(part(page, f"{name}Remark").inner_text().split()[1])
        assert 0.8 < size / float(length.split()[0]) <= 1


def test_the_replay_shows_the_first_layer_of_an_avif_as_an_img_would(page, server, image):
    page.goto(f"{server.base_url}#/images/none")
    url = f"{image.path}.avif?quality=80"
    page.evaluate(PAINT_A_FIFTH, url)
    shown = pixels_of(page.locator("canvas"))
    final = np.asarray(Image.open(io.BytesIO(server.get(url).content)))
    assert 18 < psnr(shown, final) < 30


def test_zoom_fetches_only_the_areas_in_view_and_nothing_twice(visit, store):
    wide = store(np.tile(photo(), (2, 8, 1))[:512, :4608], quality=30)
    page = visit(wide)
    viewport, readout = part(page, "viewport"), part(page, "readout")
    cuts = []

    def note_cut(reply):
        if reply.request.method == "GET" and re.search("size=1/64$|region=", reply.url):
            cuts.append(reply)

    def fetched(option=""):
        return sum(int(reply.headers["content-length"]) for reply in cuts if option in reply.url)

    def shows(left):
        shown = pixels_of(viewport)
        height, width, _ = shown.shape
        region = (int(left * (4608 - width)), (512 - height) // 2, width, height)
        return np.array_equal(shown, bmmv.decode(wide.data, region=region))

    page.on("response", note_cut)
    page.get_by_role("button", name="100%").click()
    expect(readout).to_contain_text("Zoom 100% · size full")
    eventually(lambda: shows(0.5))
    # The view touches two areas, which are 44% of the picture.
    assert fetched("size=full") < 0.5 * wide.bytes

    for key, left in [("ArrowLeft", 0), ("ArrowRight", 1), ("ArrowLeft", 0)]:
        viewport.evaluate(HOLD_KEY, key)
        eventually(partial(shows, left))
    assert fetched() < 1.02 * wide.bytes
    assert all("immutable" in reply.headers["cache-control"] for reply in cuts)

    for _ in range(5):
        viewport.press("+")
    expect(readout).to_contain_text("Zoom 3200%")
    row = screenshot(viewport)[200, 20:-20]
    assert np.any(row[1:] != row[:-1], axis=1).sum() <= len(row) / 32 + 1


def test_a_method_that_only_the_server_decodes_has_the_same_page(visit, store):
    page = visit(store(photo()[:96, :128], method="dct-speck"))
    expect(page.get_by_role("radio", name="Browser")).to_be_disabled()
    page.get_by_role("button", name="100%").click()
    expect(part(page, "readout")).to_contain_text("Zoom 100%")


def test_a_name_is_text_and_the_snippets_work(visit, server, store, site):
    name = "<img src=x onerror=alert(1)> 'é' &amp; 写真.png"
    image = store(resized(96, 64), name=name)
    page = visit(image)
    expect(page.get_by_role("heading", level=1)).to_have_text(name)
    pieces = [copied(page, "Preload lines") + copied(page, "HTML for any"), copied(page, "Plain")]
    assert server.get(copied(page, "IIIF URL")).json()["width"] == 96

    page.get_by_role("link", name="All images").click()
    expect(page.locator(".card .name").first).to_have_text(name)
    assert page.evaluate("document.querySelector('main img')") is None

    for html in pieces:
        picture = paste(page, site, html)
        assert picture.get_attribute("alt") == name
        eventually(lambda picture=picture: psnr(screenshot(picture), image.pixels) > 24)


@pytest.mark.parametrize("page", [{"viewport": {"width": 320, "height": 640}}], indirect=True)
def test_it_works_under_a_path_prefix_on_a_narrow_phone(page, relay, image):
    answer, asked = relay.answer, []

    def strip_prefix(target, headers):
        asked.append(target)
        return answer(target.removeprefix("/pictures"), headers)

    relay.answer = strip_prefix
    page.goto(f"{relay.url}/pictures/")
    expect(page.locator(".card bmmv-img img").first).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 320
    page.goto(f"{relay.url}/pictures/#/images/{image.id}")
    expect(part(page, "caption")).to_contain_text("Size")
    assert page.evaluate("document.documentElement.scrollWidth") <= 320
    assert all(target.startswith("/pictures/") for target in asked)
