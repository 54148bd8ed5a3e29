"""The element behaves as an <img> does."""

import math

import numpy as np
import pytest
from layouts import SIZED, check_layouts
from viewer_rig import SIZES, png, psnr, screenshot, tag

import bmmv


def test_its_box_is_that_of_an_img_before_and_after_the_script(embedding):
    check_layouts(embedding)


def test_a_new_element_has_its_box_at_once(embedding, image):
    embedding.open(tag(f"{image.path}.bmmv", 75, 'style="max-width: 100%"'))
    measured = embedding.evaluate("""() => {
      const element = Object.assign(document.createElement("bmmv-img"), { width: 90, height: 60 });
      document.body.append(element);
      return [element.offsetWidth, element.offsetHeight];
    }""")
    assert measured == [90, 60]


def test_the_box_is_kept_from_before_the_script_to_the_last_byte(embedding, relay, image):
    relay.files["/photo.png"] = png(image.pixels)
    relay.allow(0)
    child = f'<img src="~/photo.png" {SIZED}>'
    embedding.open(
        f'<bmmv-img src="~{image.path}.bmmv" {SIZED}>{child}</bmmv-img><p>After</p>', script=False
    )
    after = embedding.page.locator("p")
    before = after.bounding_box()
    embedding.evaluate(f"import('{relay.url}/static/bmmv-img.js').then(() => {{}})")
    assert after.bounding_box() == before
    relay.allow(3000)
    embedding.until("events.length")
    assert after.bounding_box() == before
    relay.allow(math.inf)
    embedding.finished()
    assert after.bounding_box() == before
    # A locator would also find the <img> that the element ends with.
    assert not embedding.evaluate("document.querySelector('img').checkVisibility()")


@pytest.mark.parametrize(
    ("policy", "script"),
    [("style-src 'none'", ""), (None, "delete ShadowRoot.prototype.adoptedStyleSheets")],
    ids=["strict style policy", "no constructed sheets"],
)
def test_the_box_holds_with_either_kind_of_style(embedding, image, policy, script):
    embedding.open(
        f'<bmmv-img src="~{image.path}.bmmv" width="90"></bmmv-img>', policy, before=script
    )
    embedding.finished()
    assert embedding.element.evaluate("(e) => [e.offsetWidth, e.offsetHeight]") == [90, 60]


@pytest.mark.parametrize("page", [{"java_script_enabled": False}], indirect=True)
def test_the_child_shows_where_scripts_are_off(embedding, relay, image):
    relay.files["/photo.png"] = png(image.pixels)
    embedding.open(f'<bmmv-img src="~{image.path}.bmmv"><img src="~/photo.png"></bmmv-img>')
    embedding.page.wait_for_load_state()
    assert psnr(screenshot(embedding.page.locator("img")), image.pixels) == math.inf


def test_alt_names_it_and_an_empty_alt_hides_it(embedding, image):
    embedding.open(f'<bmmv-img src="~{image.path}.bmmv" alt="A cup" {SIZED}></bmmv-img>')
    embedding.finished()
    assert embedding.page.locator("body").aria_snapshot() == '- img "A cup"'
    embedding.change("element.alt = ''")
    assert embedding.page.get_by_role("img").count() == 0


def test_properties_work_even_when_set_before_the_script(embedding, relay, image):
    embedding.open("<bmmv-img></bmmv-img>", script=False)
    embedding.change(f"element.src = '{relay.url}{image.path}.bmmv'; element.width = 150")
    embedding.evaluate(f"import('{relay.url}/static/bmmv-img.js').then(() => {{}})")
    assert embedding.finished() == ["1/64", "1/16", "load"]
    facts = "(e) => [e.width, e.height, e.naturalWidth, e.naturalHeight, e.complete]"
    assert embedding.element.evaluate(facts) == [150, 100, 600, 400, True]


@pytest.mark.parametrize("attribute", ['size="1/3"', 'decoder="gpu"', 'quality="high"'])
def test_a_misspelt_value_is_an_error_that_lists_the_valid_ones(embedding, relay, image, attribute):
    embedding.open(f'<bmmv-img src="~{image.path}.bmmv" {attribute}></bmmv-img>')
    assert embedding.finished() == ["error"]
    assert "must be" in embedding.events[0]["message"]
    assert not relay.transfers


def test_a_lazy_image_waits_until_it_is_near(embedding, relay, image):
    relay.files |= {"/images/near.bmmv": image.data, "/images/far.bmmv": image.data}
    embedding.open(
        f'<bmmv-img src="~/images/near.bmmv" loading="lazy" {SIZED}></bmmv-img>'
        '<div style="height:9000px"></div>'
        f'<bmmv-img src="~/images/far.bmmv" loading="lazy" {SIZED}></bmmv-img>'
    )
    embedding.finished()
    assert {transfer.path for transfer in relay.transfers} == {"/images/near.bmmv"}
    embedding.evaluate("scrollTo(0, 1e5)")
    assert embedding.finished(2) == 2 * [*SIZES, "load"]


def test_a_new_src_in_mid_load_replaces_the_old(embedding, relay, image):
    relay.files["/other.bmmv"] = other = bmmv.encode(image.pixels[::-1])
    relay.allow(image.stages[0]["end"])
    embedding.open(f'<bmmv-img src="~{image.path}.bmmv" size="full" {SIZED}></bmmv-img>')
    embedding.until("events.length")
    embedding.change(f"element.src = '{relay.url}/other.bmmv'")
    relay.allow(math.inf)
    assert embedding.finished() == ["1/64", *SIZES, "load"]
    assert np.array_equal(embedding.picture(), bmmv.decode(other))


@pytest.mark.parametrize(("alt", "text"), [('alt="A cup"', "A cup"), ("", "×")])
def test_a_new_src_that_is_missing_takes_the_old_picture_down(embedding, relay, image, alt, text):
    embedding.open(tag(f"{image.path}.bmmv", 75, alt))
    embedding.finished()
    embedding.change(f"element.src = '{relay.url}/images/{'0' * 32}.bmmv'")
    assert embedding.finished(2)[-1] == "error"
    facts = "(e) => [e.shadowRoot.textContent, Boolean(shownBy(e)), e.naturalWidth]"
    assert embedding.element.evaluate(facts) == [text, False, 0]


@pytest.mark.parametrize("path", ["/a.png", "/a.svg", "/no-extension"])
def test_an_ordinary_picture_is_shown_as_it_is(embedding, relay, path):
    pixels = np.full((40, 60, 3), (0, 0, 255), np.uint8)
    shape = '<rect width="60" height="40" fill="blue"/>'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" width="60" height="40">{shape}</svg>'
    relay.files[path] = svg.encode() if path.endswith(".svg") else png(pixels)
    embedding.open(f'<bmmv-img src="~{path}" alt="Blue"></bmmv-img>')
    assert embedding.finished() == ["load"]
    assert np.array_equal(embedding.picture(), pixels)


def test_it_waits_for_the_style_sheet_that_sizes_its_box(embedding, relay, image):
    relay.files["/images/style.css"] = b"bmmv-img { width: 150px }"
    relay.allow(0)
    head = '<script type="module" async src="~/static/bmmv-img.js"></script>'
    sheet = '<link rel="stylesheet" href="~/images/style.css">'
    embedding.open(head + sheet + tag(f"{image.path}.bmmv"), script=False)
    embedding.until("document.querySelector('bmmv-img').shadowRoot")
    relay.allow(math.inf)
    assert embedding.finished()[-1] == "load"
    assert embedding.queries == ["", "width=150"]


def test_removal_in_mid_load_stops_it_and_return_resumes(embedding, relay, image):
    held = image.stages[0]["end"]
    relay.allow(held)
    embedding.open(f'<bmmv-img src="~{image.path}.bmmv" size="full" {SIZED}></bmmv-img>')
    embedding.until("events.length")
    with embedding.page.expect_event("requestfailed"):
        embedding.change("window.removed = element; element.remove()")
    embedding.until("!shownBy(removed)")
    relay.allow(math.inf)
    embedding.evaluate("document.body.append(removed)")
    assert embedding.finished() == [*SIZES, "load"]
    assert relay.transfers[1].range.startswith(f"bytes={held}-")
    assert np.array_equal(embedding.picture(), bmmv.decode(image.data))


def test_many_images_share_a_few_workers_and_leave_no_canvas(embedding, relay, image):
    relay.files["/images/small.bmmv"] = small = bmmv.encode(image.pixels[:96, :128])
    workers = []
    embedding.page.on("worker", lambda worker: workers.append(worker))
    embedding.open(
        "<style>bmmv-img { display: block }</style>"
        + "".join(
            tag(f"/images/small.bmmv?{index}", 128, 'size="full" style="height: 96px"')
            for index in range(24)
        )
    )
    assert embedding.finished(24).count("load") == 24
    assert 1 <= len(workers) <= 4
    # A browser frees the pixels of an <img> that is far off, but never those of a canvas.
    embedding.until("[...document.querySelectorAll('bmmv-img')].every(keptBy)")

    requests, events = len(relay.transfers), len(embedding.events)
    assert np.array_equal(screenshot(embedding.page.locator("bmmv-img").last), bmmv.decode(small))
    assert (len(relay.transfers), len(embedding.events)) == (requests, events)


MEDDLE = """async (sources) => {
  let state = 42;
  const pick = (list) => list[(state = (state * 48271) % 2147483647) % list.length];
  const elements = [...document.querySelectorAll("bmmv-img")];
  const moves = [
    (element) => (element.src = pick(sources)),
    (element) => (element.width = pick([20, 75, 150, 300, 600])),
    (element) => (element.width = pick([20, 75, 150, 300, 600])),
    (element) => (element.size = pick(["", "", "1/256", "1/64", "1/4", "full"])),
    (element) => (element.isConnected ? element.remove() : document.body.append(element)),
  ];
  for (let count = 0; count < 150; count++) {
    pick(moves)(pick(elements));
    await new Promise((resolve) => setTimeout(resolve, pick([0, 0, 2, 10])));
  }
  for (const element of elements) {
    Object.assign(element, { size: "", width: 600 }).src ||= sources[0];
    document.body.append(element);
  }
}"""


def test_any_order_of_changes_ends_in_the_right_picture(embedding, relay, image):
    relay.files["/images/static.bmmv"] = image.data
    paths = [f"{image.path}.bmmv", f"{image.path}/stream", "/images/static.bmmv"]
    embedding.open(4 * '<bmmv-img width="75"></bmmv-img>')
    embedding.evaluate(MEDDLE, [relay.url + path for path in paths])
    embedding.until("[...document.body.children].every((e) => e.complete && keptBy(e) === 600)")
    assert [event for event in embedding.events if event["type"] == "error"] == []
    for element in embedding.page.locator("bmmv-img").all():
        # A rendition, or any prefix that is long enough.
        assert psnr(screenshot(element), image.pixels) > 31
