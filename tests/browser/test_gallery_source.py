"""Finding a file of the source, trying options on it, and running what is offered to copy."""

import io
import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gallery_rig import KNOW_KEY, OWNER, copied, downloaded, part, paste, resized, snippet
from PIL import Image
from playwright.sync_api import expect
from viewer_rig import ODD_NAME, eventually, photo, png, psnr, screenshot

from bench.browser.relay import running_server
from bmmv_server.urls.imgix.options import IMGIX

FIELDS = """import { groupsFor } from "./static/gallery/options/fields.js";
const fieldsOf = (original) => groupsFor({ presets: [], widths: [] }, original)
  .flatMap(({ fields }) => fields);
console.log(JSON.stringify([{ pages: 9 }, { frames: 9 }].flatMap(fieldsOf)));"""
# The page that is left saves its place after a scroll. That falls due at the worst moment here.
BACK_JUST_AFTER_A_SCROLL = """() => {
  const real = setTimeout;
  setTimeout = (save) => addEventListener("popstate", () => save(), { once: true });
  dispatchEvent(new Event("scroll"));
  setTimeout = real;
  history.back();
}"""


def fill(page, **fields):
    for label, value in fields.items():
        field = page.get_by_label(label.replace("_", " "), exact=True)
        is_menu = field.evaluate("(each) => each.localName") == "select"
        (field.select_option if is_menu else field.fill)(value)


def pixels(file):
    return np.asarray(Image.open(io.BytesIO(file)).convert("RGB"))


def assert_shows(picture, expected):
    assert picture.bounding_box()["height"] == pytest.approx(expected.shape[0], abs=0.5)
    eventually(lambda: psnr(screenshot(picture), expected) > 24)


@pytest.mark.parametrize("kind", ["public", "private"])
def test_every_snippet_gives_the_picture_that_is_shown(page, site, kind, request, tmp_path):
    server = request.getfixturevalue(kind)
    page.add_init_script(KNOW_KEY)
    page.goto(f"{server.base_url}#/source/trip/")
    expect(page.locator(".card img")).to_have_js_property("naturalWidth", 540)
    page.get_by_role("link", name=ODD_NAME).click()
    expect(part(page, "caption")).to_contain_text("600 × 400")
    whole = copied(page, "HTML for any page")
    # A IIIF viewer cannot sign the URLs of its tiles.
    expect(snippet(page, "IIIF URL")).to_have_count(1 if kind == "public" else 0)
    expect(page.get_by_label("Crop to")).to_be_disabled()

    fill(page, Width="200", Height="200", Fit="crop", Crop_to="left", Format="webp", Quality="40")
    expect(part(page, "caption")).to_contain_text(re.compile("200 × 200.*image/webp"))
    url = copied(page, "URL")
    page.reload()
    assert copied(page, "URL") == url
    expect(snippet(page, "IIIF URL")).to_have_count(0)
    left = resized(200, 200, photo()[:, :400])
    shown = server.get(url).content
    assert psnr(pixels(shown), left) > 24
    assert downloaded(copied(page, "curl"), tmp_path) == shown
    plain, element = copied(page, "Plain"), copied(page, "HTML for any page")
    candidates = re.findall(r"(http\S+) (\d+)w", plain.replace("&amp;", "&"))
    assert [int(width) for _, width in candidates] == [100, 200, 300, 400]
    for each, width in candidates:
        assert pixels(server.get(each).content).shape[:2] == (int(width), int(width))

    for html in plain, copied(page, "Preload lines") + element:
        assert_shows(paste(page, site, html), left)
    assert_shows(paste(page, site, whole), photo())


def test_the_server_takes_every_choice_and_range_of_the_form():
    command, root = ["node", "--input-type=module", "-e", FIELDS], Path(__file__).parents[2]
    fields = json.loads(subprocess.run(command, cwd=root, check=True, capture_output=True).stdout)
    # The form turns these into other options.
    fields = [field for field in fields if field["name"] not in ("format", "enhance", "more")]
    assert {field["name"] for field in fields} >= {"score", "mark", "txt", "trim", "page", "frame"}
    for field in fields:
        option = IMGIX.options[field["name"]]
        choices = [value for value, _ in field.get("choices", ()) if value]
        for value in *choices, *field.get("range", ()):
            option.parse(str(value), field["name"])


def test_edits_show_and_the_automatic_format_is_saved_under_its_own_ending(page, public, tmp_path):
    page.goto(f"{public.base_url}#/try/cup.png?w=90")
    for group in "Colour", "Watermark":
        page.locator("summary", has_text=group).click()
    expect(page.get_by_label("Mark opacity")).to_be_hidden()
    page.get_by_label("Invert").check()
    fill(page, Watermark="none.png")
    expect(part(page, "caption")).to_contain_text("Watermark: the source has no file 'none.png'")
    fill(page, Watermark="cup.png")
    page.get_by_label("Mark width").fill("50")
    page.get_by_label("Mark margin").fill("0")
    expect(snippet(page, "URL")).to_contain_text("mark-pad=0")
    expected = 255 - resized(90, 60)
    expected[30:, 45:] = resized(45, 30)
    saved = downloaded(copied(page, "curl"), tmp_path)
    assert psnr(pixels(saved), expected) > 24
    (file,) = tmp_path.iterdir()
    assert Image.registered_extensions()[file.suffix] == Image.open(file).format


def test_an_error_names_the_field_and_offers_nothing(page, public):
    page.goto(f"{public.base_url}#/try/cup.png?w=40&format=jpg")
    expect(snippet(page, "curl")).to_be_visible()
    fill(page, Quality="101")
    expect(part(page, "caption")).to_contain_text("Quality must be")
    expect(page.get_by_label("Quality")).to_have_attribute("aria-invalid", "true")
    expect(page.locator(".snippet")).to_have_count(0)
    fill(page, Quality="", Other_options="flip=x")
    expect(part(page, "caption")).to_contain_text("Other options: flip must be")

    for missing in "try/none.png", f"images/{'0' * 32}":
        page.goto(f"{public.base_url}#/{missing}")
        expect(page.get_by_role("heading")).to_have_text("This image cannot be shown")


def test_a_replaced_file_shows_its_new_size_at_once(page, public, folder):
    for height in 40, 90:
        (folder / "new.png").write_bytes(png(photo()[:height, :60]))
        page.goto("about:blank")
        page.goto(f"{public.base_url}#/try/new.png")
        expect(part(page, "caption")).to_contain_text(f"60 × {height}")
        expect(part(page, "facts")).to_contain_text(f"60 × {height}")
        assert f'width="60" height="{height}"' in copied(page, "Plain")


def test_one_picture_is_found_among_many_and_back_keeps_the_place(page, public, folder):
    for name in "Zèbre", "apple":
        (folder / "many" / name).mkdir(parents=True)
    tiny = png(photo()[:8, :8])
    for path in *(f"IMG_{number}" for number in range(1, 131)), "Zèbre/img_57 (2)":
        (folder / f"many/{path}.png").write_bytes(tiny)
    # Thumbnails would only make this slow.
    page.route("**/i/many/*w=540*", lambda route: route.fulfill(body=tiny))
    page.goto(f"{public.base_url}#/source/many/")
    names = page.locator(".card .name")
    expect(page.get_by_role("list", name="Folders", exact=True)).to_have_text("appleZèbre")
    expect(names).to_have_count(60)
    page.get_by_role("button", name="Show more").click()
    expect(names).to_have_text([f"IMG_{number}.png" for number in range(1, 121)])

    link = page.get_by_role("link", name="IMG_100.png")
    link.scroll_into_view_if_needed()
    place = page.evaluate("scrollY")
    link.click()
    expect(page.get_by_role("heading", name="IMG_100.png")).to_be_visible()
    page.evaluate(BACK_JUST_AFTER_A_SCROLL)
    expect(link).to_be_focused()
    expect(names).to_have_count(120)
    assert page.evaluate("scrollY") == place > 0

    page.get_by_label("Search by name").fill("IMG_57")
    expect(names).to_have_text(["IMG_57.png", "img_57 (2).png"])
    page.get_by_label("Search by name").fill("zebre 57")
    expect(names).to_have_text(["img_57 (2).png"])
    page.reload()
    expect(names).to_have_text(["img_57 (2).png"])


def test_an_open_tab_goes_on_when_the_server_gets_a_signing_key(page, public, private):
    page.add_init_script(KNOW_KEY)
    page.goto(f"{public.base_url}#/try/cup.png?w=40&format=jpg")
    assert "&s=" not in copied(page, "URL")

    def restarted(route):
        url = route.request.url.replace(str(public.base_url), str(private.base_url))
        route.fulfill(response=route.fetch(url=url))

    page.route("**", restarted)
    fill(page, Width="50")
    expect(part(page, "caption")).to_contain_text("50 × 33")
    assert "&s=" in copied(page, "URL")
    page.unroute_all(behavior="ignoreErrors")


def test_an_uploads_page_works_under_a_signing_key(page, site, private, tmp_path):
    small = resized(96, 64)
    image = private.post("/images", content=png(small), headers=OWNER).json()
    page.add_init_script(KNOW_KEY)
    page.goto(f"{private.base_url}#/images/{image['id']}")
    expect(part(page, "caption")).to_contain_text("Size full")
    assert psnr(pixels(downloaded(copied(page, "as a JPEG"), tmp_path)), small) > 24
    expect(snippet(page, "IIIF URL")).to_have_count(0)
    assert_shows(paste(page, site, copied(page, "HTML for any page")), small)


def limited_server(folder, tmp_path_factory, rule):
    config = tmp_path_factory.mktemp("limited") / "bmmv.toml"
    presets = 'square = "w=80&h=80&fit=crop&crop=left&fm=jpg"'
    config.write_text(f'{rule}\n[sources]\nshop = "{folder}"\n[presets]\n{presets}')
    return running_server(config.parent / "store", BMMV_CONFIG=str(config), BMMV_API_KEY="sesame")


def assert_visitors_get(page, site, server, expected, folder):
    """By every URL, curl command and piece of HTML on the page."""
    page.locator(".snippet").first.wait_for()
    expect(page.locator(".snippets[inert]")).to_have_count(0)
    texts = page.locator(".snippet pre").all_text_contents()
    for url in set(re.findall(r"http://[^\s\"']+", "\n".join(texts).replace("&amp;", "&"))):
        assert server.get(url).is_success, url
    for text in texts:
        if text.startswith("curl"):
            assert downloaded(text, folder)
        elif text.startswith(("<img", "<script")):
            assert_shows(paste(page, site, text), expected)


@pytest.mark.parametrize(
    "rule", ["widths = [120, 240]", pytest.param("only_presets = true", marks=pytest.mark.release)]
)
def test_what_is_offered_under_limits_works_for_a_visitor(
    page, site, folder, tmp_path_factory, tmp_path, rule
):
    page.add_init_script(KNOW_KEY)
    with limited_server(folder, tmp_path_factory, rule) as server:
        page.goto(str(server.base_url))
        page.get_by_role("link", name="shop").click()
        cup = page.get_by_role("link", name="cup.png")
        expect(cup.locator("img")).to_have_js_property("naturalWidth", 540)
        cup.click()
        fill(page, Preset="", Width="100", Format="jpg", Other_options="flip=h")
        expect(part(page, "caption")).to_contain_text(re.compile("^100 .*visitors would get"))
        expect(page.locator(".snippet pre")).to_have_text(
            ['my-preset = "w=100&fit=max&fm=jpg&flip=h"']
        )
        fill(page, Other_options="")
        if rule.startswith("widths"):
            expect(part(page, "caption")).to_contain_text("120 × 80")
            expected = resized(120, 80)
        else:
            fill(page, Preset="square")
            expect(part(page, "caption")).to_contain_text("80 × 80")
            expect(page.get_by_label("Width", exact=True)).to_be_hidden()
            expected = resized(80, 80, photo()[:, :400])
        assert_visitors_get(page, site, server, expected, tmp_path)

        small = resized(96, 64)
        upload = server.post("/images", content=png(small), headers=OWNER).json()
        page.goto(f"{server.base_url}#/images/{upload['id']}")
        page.get_by_label("bytes", exact=True).fill("500")
        page.keyboard.press("Enter")
        expect(snippet(page, "The first 500 bytes")).to_be_visible()
        assert_visitors_get(page, site, server, small, tmp_path)


def test_the_status_page_follows_the_server(page, private):
    page.add_init_script(KNOW_KEY)
    private.get("/i/cup.png?w=30&fm=jpg", headers=OWNER).raise_for_status()
    status = private.get("/gallery/status", headers=OWNER).json()
    page.goto(f"{private.base_url}#/status")
    saved = 100 * (status["original_bytes"] - status["sent_bytes"]) // status["original_bytes"]
    hit_rate = 100 * status["hits"] // (status["hits"] + status["misses"])
    expect(page.locator(".figures b")).to_contain_text([f"({saved}%)", f"{hit_rate}%", "Idle"])
    detail = private.get("/i/cup.png?q=<b>", headers=OWNER).json()["detail"]
    expect(page.get_by_role("listitem").first).to_contain_text(detail)
    assert "<b>" in detail
