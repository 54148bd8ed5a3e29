"""Uploading, the key, the grid and deleting, on a server that starts empty and has a key."""

import io
import re

import pytest
from gallery_rig import KNOW_KEY, OWNER
from PIL import Image
from playwright.sync_api import expect
from viewer_rig import eventually, photo, png

SEND_FILE = """([type, bytes]) => {
  const data = new DataTransfer();
  data.items.add(new File([new Uint8Array(bytes)], `${type}.png`));
  const event = type === "drop"
    ? new DragEvent(type, { dataTransfer: data, bubbles: true })
    : new ClipboardEvent(type, { clipboardData: data, bubbles: true });
  document.body.dispatchEvent(event);
}"""


def small_file(index, name=None):
    return {
        "name": name or f"{index}.png",
        "mimeType": "image/png",
        "buffer": png(photo()[index:40, :48]),
    }


def listed(server):
    return server.get("/images", headers=OWNER).json()["images"]


def choose(page, *files):
    page.locator("#picker").set_input_files(files)


def held_uploads(page):
    """Each upload waits in this list until the test lets it go on."""
    held = []
    page.route(
        re.compile("/images$"),
        lambda route: held.append(route) if route.request.method == "POST" else route.continue_(),
    )
    return held


def wait_for_count(page, held, count):
    eventually(lambda: page.evaluate("true") and len(held) == count)


@pytest.fixture
def empty_server(locked_server):
    for image in listed(locked_server):
        locked_server.delete(f"/images/{image['id']}", headers=OWNER).raise_for_status()
    return locked_server


@pytest.fixture
def home(page, empty_server):
    page.add_init_script(KNOW_KEY)
    page.goto(str(empty_server.base_url))
    expect(page.get_by_text("No images yet")).to_be_visible()
    return page


def test_the_key_is_asked_for_until_it_is_right(page, empty_server):
    page.goto(str(empty_server.base_url))
    field = page.get_by_label("Key", exact=True)
    field.fill("barley")
    field.press("Enter")
    expect(page.get_by_text("That key was not accepted")).to_be_visible()
    field.fill("sesame")
    field.press("Enter")
    expect(page.get_by_text("No images yet")).to_be_visible()

    page.get_by_role("button", name="Forget key").click()
    page.get_by_role("dialog").get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("alert")).to_have_text("This server needs its key.")


def test_the_sample_is_uploaded_and_plays_until_bytes_are_typed(home):
    # Or the play could end before a busy machine has seen it.
    home.evaluate("performance.now = () => 0")
    home.get_by_role("button", name="Try a sample").click()
    expect(home.get_by_role("heading", name="Lake at dusk.png")).to_be_visible()
    expect(home.get_by_role("button", name="Pause")).to_be_visible()
    home.get_by_label("bytes", exact=True).fill("8k")
    expect(home.get_by_role("button", name="Play")).to_be_visible()
    home.keyboard.press("Enter")
    expect(home.get_by_role("status")).to_contain_text("First 8.0 kB")


def test_a_file_can_be_dropped_or_pasted(home):
    for index, way in enumerate(["drop", "paste"]):
        home.evaluate(SEND_FILE, [way, list(small_file(index)["buffer"])])
        expect(home.get_by_role("heading", name=f"{way}.png")).to_be_focused()
        home.go_back()
        expect(home.locator(".card")).to_have_count(index + 1)


def test_bad_files_show_their_causes_and_leave_nothing(home, empty_server):
    jpeg = io.BytesIO()
    Image.fromarray(photo()).save(jpeg, "JPEG")
    bad = {"page.jpg": b"<!doctype html><p>Gone", "short.jpg": jpeg.getvalue()[:9000], "0.jpg": b""}
    files = [{"name": name, "mimeType": "image/jpeg", "buffer": data} for name, data in bad.items()]
    method = home.get_by_label("Method")
    method.select_option("dct-speck")
    expect(home.get_by_role("option", name="Lossless")).to_be_disabled()
    method.select_option("")
    home.get_by_label("Quality").select_option("lossless")
    expect(method.locator("option:enabled")).to_have_text(["bmmv"])
    with home.expect_file_chooser() as chooser:
        home.get_by_role("button", name="Choose images").press("Enter")
    chooser.value.set_files([*files, small_file(1), small_file(2)])

    expect(home.locator("#uploads header b")).to_have_text("3 files failed")
    expect(home.locator(".card .facts")).to_have_text([re.compile(r"^48 ")] * 2)
    detail = empty_server.post("/images", content=bad["page.jpg"], headers=OWNER).json()["detail"]
    causes = [detail[1:], re.compile("cut short|truncated"), "This file is empty."]
    expect(home.get_by_role("alert")).to_contain_text(causes)
    assert [image["lossless"] for image in listed(empty_server)] == [True, True]
    home.get_by_role("button", name="Close").click()
    expect(home.locator("#uploads")).to_be_hidden()


def test_a_cancel_while_encoding_deletes_the_image_unless_it_was_there_before(home, empty_server):
    stored = empty_server.post("/images", content=small_file(1)["buffer"], headers=OWNER).json()

    def still_queued(route):
        route.fulfill(json={"id": route.request.url[-32:], "status": "queued"})

    # The upload's answer says "queued". So does every later one, for as long as the test likes.
    home.route(
        re.compile("/images/[0-9a-f]{32}$"),
        lambda route: still_queued(route) if route.request.method == "GET" else route.continue_(),
    )
    with home.expect_request(re.compile("/images/[0-9a-f]{32}$")):
        choose(home, small_file(1), small_file(2))
    assert len(listed(empty_server)) == 2
    home.get_by_role("button", name="Cancel all").click()
    eventually(lambda: home.evaluate("true") and len(listed(empty_server)) == 1)
    assert listed(empty_server)[0]["id"] == stored["id"]


def test_a_batch_asks_for_the_key_once_and_a_late_401_is_not_held_against_it(page, empty_server):
    page.goto(str(empty_server.base_url))
    dialog = page.get_by_role("dialog")
    dialog.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("alert")).to_have_text("This server needs its key.")
    choose(page, *map(small_file, range(5)))
    dialog.get_by_role("button", name="Cancel").click()
    expect(page.locator("#uploads header b")).to_have_text("5 files waiting for the key")
    expect(page.locator("#uploads li .facts")).to_have_text(["Waiting"] * 5)
    expect(dialog).to_be_hidden()

    held = held_uploads(page)
    page.get_by_role("button", name="Retry").click()
    wait_for_count(page, held, 2)
    held[0].continue_()
    page.get_by_label("Key", exact=True).fill("sesame")
    page.keyboard.press("Enter")
    wait_for_count(page, held, 3)
    assert "authorization" not in held[1].request.headers
    page.unroute_all()
    expect(page.locator(".card")).to_have_count(5)
    expect(page.locator("#uploads")).to_be_hidden()
    expect(dialog).to_be_hidden()


def test_an_upload_that_ends_on_another_page_says_so_and_stays_there(home, empty_server):
    held = held_uploads(home)
    choose(home, small_file(1))
    wait_for_count(home, held, 1)
    home.evaluate("location.hash = '#/images/none'")
    expect(home.get_by_role("heading")).to_have_text("This image cannot be shown")
    home.unroute_all()
    expect(home.locator("#uploads header b")).to_have_text("1 file uploaded")
    choose(home, small_file(1, "copy.png"))
    expect(home.locator("#uploads header b")).to_have_text("1 file uploaded, 1 already here")
    expect(home.locator("#uploads li").last).to_contain_text("Already uploaded, as 1.png")
    assert home.url.endswith("#/images/none")
    home.get_by_role("link", name="copy.png").click()
    expect(home.get_by_role("heading", name="1.png")).to_be_visible()


def test_the_grid_is_paged_and_searched_and_deletes_by_keyboard(home, empty_server):
    choose(home, *(small_file(index, f"Été {index}.png") for index in range(25)))
    expect(home.locator("#uploads")).to_be_hidden()
    expect(home.locator(".card bmmv-img img:visible")).not_to_have_count(0)
    expect(home.locator(".card")).to_have_count(24)
    home.get_by_role("link", name="Older").press("Enter")
    expect(home.locator(".card")).to_have_count(1)

    delete = home.get_by_role("button", name="Delete Été").first
    dialog = home.locator("#delete-dialog")
    dialog.evaluate("(e) => e.addEventListener('close', () => (e.dataset.answer = e.returnValue))")
    delete.press("Enter")
    expect(dialog).to_be_visible()
    home.keyboard.press("Enter")
    # Enter alone must cancel.
    expect(dialog).to_have_attribute("data-answer", re.compile("^(?!yes)"))
    delete.press("Enter")
    expect(dialog).to_be_visible()
    home.keyboard.press("Shift+Tab")
    home.keyboard.press("Enter")
    expect(home.locator(".card")).to_have_count(24)
    expect(home.get_by_role("link", name="Older")).to_be_hidden()
    assert len(listed(empty_server)) == 24

    home.get_by_label("Search by name").fill("ete 4")
    expect(home.locator(".card")).to_have_count(3)
    home.reload()
    expect(home.locator(".card")).to_have_count(3)

    # As if another tab had deleted it.
    gone = home.locator(".card a").first.get_attribute("href").removeprefix("#")
    empty_server.delete(gone, headers=OWNER).raise_for_status()
    delete.click()
    dialog.get_by_role("button", name="Delete").click()
    expect(home.locator(".card")).to_have_count(2)
    expect(home.locator(".card a").first).to_be_focused()


def test_the_api_reference_leads_back(home):
    home.get_by_role("link", name="API").click()
    home.get_by_role("link", name="Gallery").click()
    expect(home.get_by_text("No images yet")).to_be_visible()
