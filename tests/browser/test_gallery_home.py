"""Uploading, the key, the grid and deleting, on a server that starts empty and has a key."""

import re

import pytest
from playwright.sync_api import expect
from viewer_rig import photo, png

KEY = {"Authorization": "Bearer sesame"}
SEND_FILE = """([type, bytes]) => {
  const data = new DataTransfer();
  data.items.add(new File([new Uint8Array(bytes)], `${type}.png`));
  const event = type === "drop"
    ? new DragEvent(type, { dataTransfer: data, bubbles: true })
    : new ClipboardEvent(type, { clipboardData: data, bubbles: true });
  document.body.dispatchEvent(event);
}"""


def small_file(index):
    return {"name": f"{index}.png", "mimeType": "image/png", "buffer": png(photo()[index:40, :48])}


def listed(server):
    return server.get("/images", headers=KEY).json()["images"]


@pytest.fixture
def empty_server(locked_server):
    for image in listed(locked_server):
        locked_server.delete(f"/images/{image['id']}", headers=KEY).raise_for_status()
    return locked_server


@pytest.fixture
def home(page, empty_server):
    page.add_init_script("sessionStorage.setItem('bmmv-key', 'sesame')")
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


def test_the_sample_is_uploaded_and_plays(home):
    home.get_by_role("button", name="Try a sample").click()
    expect(home.get_by_role("heading", name="Lake at dusk.png")).to_be_visible()
    expect(home.get_by_role("status")).to_contain_text("of the file")


@pytest.mark.parametrize("way", ["drop", "paste"])
def test_a_file_can_be_dropped_or_pasted(home, way):
    home.evaluate(SEND_FILE, [way, list(small_file(0)["buffer"])])
    expect(home.get_by_role("heading", name=f"{way}.png")).to_be_focused()


def test_a_bad_file_shows_its_cause_and_the_others_go_on(home, empty_server):
    bad = {"name": "page.jpg", "mimeType": "image/jpeg", "buffer": b"<!doctype html><p>Gone"}
    home.get_by_label("Quality").select_option("lossless")
    with home.expect_file_chooser() as chooser:
        home.get_by_role("button", name="Choose images").press("Enter")
    chooser.value.set_files([bad, small_file(1), small_file(2)])
    # A good file's row goes only when its image is ready; its card may come while it is queued.
    expect(home.locator("#uploads li")).to_have_count(1)
    expect(home.locator(".card")).to_have_count(2)
    detail = empty_server.post("/images", content=bad["buffer"], headers=KEY).json()["detail"]
    expect(home.get_by_role("alert")).to_contain_text(detail[1:])
    assert all(image["lossless"] for image in listed(empty_server))
    home.get_by_role("button", name="Dismiss").click()
    expect(home.locator("#uploads li")).to_have_count(0)


def test_the_grid_is_paged_and_deletes_by_keyboard(home, empty_server):
    home.locator("#picker").set_input_files([small_file(index) for index in range(25)])
    expect(home.locator("#uploads li")).to_have_count(0)
    expect(home.locator(".card bmmv-img img:visible")).not_to_have_count(0)
    expect(home.locator(".card")).to_have_count(24)
    home.get_by_role("link", name="Older").press("Enter")
    expect(home.locator(".card")).to_have_count(1)

    delete = home.get_by_role("button", name=re.compile(r"Delete \d+\.png"))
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
