"""Finding a file of the source, trying options on it, and running what is offered to copy."""

import io
import re

import numpy as np
import pytest
from gallery_rig import KNOW_KEY, OWNER, copied, downloaded, part, paste, snippet
from PIL import Image
from playwright.sync_api import expect
from viewer_rig import ODD_NAME, eventually, photo, png, psnr, screenshot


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
    left = np.asarray(Image.fromarray(photo()[:, :400]).resize((200, 200)))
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
    page.go_back()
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
    small = photo()[:64, :96]
    image = private.post("/images", content=png(small), headers=OWNER).json()
    page.add_init_script(KNOW_KEY)
    page.goto(f"{private.base_url}#/images/{image['id']}")
    expect(part(page, "caption")).to_contain_text("Size full")
    assert psnr(pixels(downloaded(copied(page, "as a JPEG"), tmp_path)), small) > 28
    expect(snippet(page, "IIIF URL")).to_have_count(0)
    assert_shows(paste(page, site, copied(page, "HTML for any page")), small)
