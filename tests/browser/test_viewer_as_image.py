"""What a browser does for an <img> beyond showing it: paint timing, saving, printing, srcset."""

import io
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from viewer_rig import png, psnr, screenshot, tag

import bmmv

ROOT = Path(__file__).parents[2]
KEPT = "keptBy(document.querySelector('bmmv-img'))"
WATCH = """
window.seen = { "largest-contentful-paint": [], "layout-shift": [] };
for (const type in seen) {
  new PerformanceObserver((list) => seen[type].push(...list.getEntries())).observe({ type });
}"""


def snippet(page, image):
    """The page's first block of HTML, for this image."""
    text = re.search(r"^```html\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)[1]
    text = re.sub("https://host|http://127.0.0.1:8000", "~", text)
    return text.replace("/i/photo.jpg?fm=bmmv", "/images/ID.bmmv").replace("/images/ID", image.path)


def test_its_real_picture_is_the_largest_contentful_paint(embedding, image):
    embedding.open(
        '<h1 style="height: 40px; margin: 0">A cup</h1>' + tag(f"{image.path}.bmmv"), before=WATCH
    )
    embedding.until("seen['largest-contentful-paint'].at(-1)?.size > 599 * 399")
    assert np.array_equal(embedding.picture(), bmmv.decode(image.rendition(600)))


@pytest.mark.parametrize("page", [{"viewport": {"width": 500, "height": 700}}], indirect=True)
@pytest.mark.parametrize("manual", ["README.md", "docs/embedding.md"])
def test_the_manuals_snippet_shifts_nothing_and_downloads_one_picture(embedding, image, manual):
    page, held = embedding.page, []
    page.add_init_script(WATCH)
    page.route("**/bmmv-img.js", lambda route: held.append(route))
    embedding.open(f"{snippet(manual, image)}<p>After</p>", script=False)
    embedding.until("seen['largest-contentful-paint'].length")
    before = page.locator("p").bounding_box()
    while not held:
        page.wait_for_timeout(10)
    held[0].continue_()
    embedding.until(KEPT)
    assert page.locator("p").bounding_box() == before
    assert page.evaluate("seen['layout-shift'].length") == 0
    assert embedding.queries == ["width=512"]


@pytest.mark.parametrize("page", [{"java_script_enabled": False}], indirect=True)
def test_the_manuals_snippet_shows_a_picture_with_scripts_off(embedding, image):
    embedding.open(snippet("docs/embedding.md", image), script=False)
    embedding.page.wait_for_load_state()
    shown = Image.fromarray(screenshot(embedding.page.locator("img"))).resize((600, 400))
    assert psnr(np.asarray(shown), image.pixels) > 28


def test_the_menu_finds_an_image_with_its_name_on_the_server(embedding, server, store, image):
    named = store(image.pixels[:100, :150], name="A cup.png")
    embedding.open(tag(f"{named.path}.bmmv", 150))
    embedding.until(KEPT)
    embedding.element.click(button="right")
    url = embedding.element.locator("img").get_attribute("src")
    saved = server.get(url.removeprefix(embedding.relay.url))
    assert saved.headers["content-disposition"] == 'inline; filename="A cup.jpg"'
    assert psnr(np.asarray(Image.open(io.BytesIO(saved.content))), named.pixels) > 30


def test_a_static_picture_is_dragged_as_a_file_with_its_name(embedding, relay, image):
    relay.files["/a%20cup.bmmv"] = image.data
    embedding.open(tag("/a%20cup.bmmv", extra='size="full"'))
    embedding.until(KEPT)
    page = embedding.page
    page.evaluate(
        "void (ondragstart = (e) => { window.dragged = e.dataTransfer.getData('DownloadURL') })"
    )
    page.mouse.move(100, 100)
    page.mouse.down()
    page.mouse.move(700, 500, steps=3)
    page.mouse.up()
    embedding.until("window.dragged")
    kind, name, url = page.evaluate("dragged").split(":", 2)
    assert (kind, name) == ("image/png", "a cup.png")
    read = "async (url) => [...await (await fetch(url)).bytes()]"
    file = Image.open(io.BytesIO(bytes(page.evaluate(read, url))))
    assert np.array_equal(file.convert("RGB"), bmmv.decode(image.data))


@pytest.mark.parametrize("loading", ["eager", "lazy"])
def test_every_picture_of_a_long_page_prints(embedding, image, loading):
    widths = range(101, 113)
    extra = f'loading="{loading}" style="display: block; margin-bottom: 900px"'
    embedding.open("".join(tag(f"{image.path}.bmmv", width, extra) for width in widths))
    embedding.finished(len(widths) if loading == "eager" else 1)
    printed = re.findall(rb"/Subtype /Image\s+/Width (\d+)", embedding.page.pdf())
    assert set(map(int, printed)) >= set(widths)


@pytest.mark.parametrize("page", [{"device_scale_factor": 2}], indirect=True)
def test_srcset_and_sizes_choose_as_they_do_for_an_img(embedding, relay, image):
    cases = [
        ("{75} 1x, {150} 2x, {300} 3x", ""),
        ("{75} 75w, {150} 150w, {300} 300w", "70px"),
        ("{75} 75w, {150} 150w, {300} 300w", "(max-width: 500px) 10px, calc(10vw + 50px)"),
        ("{75} 75w, {150} 150w, {300} 300w", "(min-width: 500px) and (min-height: 1px) 2em, 50vw"),
        ("{75} 75w,{150} 150w", ""),
    ]
    for width in 75, 150, 300:
        relay.files[f"/{width}.png"] = png(bmmv.decode(image.rendition(width)))
    urls = {"bmmv-img": rf"~{image.path}.bmmv?width=\1&case=%d", "img": r"~/\1.png?case=%d"}
    embedding.open(
        "".join(
            re.sub(r"{(\d+)}", url % index, f'<{name} srcset="{srcset}" sizes="{sizes}"></{name}>')
            for index, (srcset, sizes) in enumerate(cases)
            for name, url in urls.items()
        )
    )
    embedding.finished(len(cases))
    embedding.page.wait_for_load_state()
    facts = r"(all) => all.map((e) => [/(\d+)(&|\.png)/.exec(e.currentSrc)[1], e.offsetWidth])"
    ours, theirs = (embedding.page.locator(f"body > {name}").evaluate_all(facts) for name in urls)
    assert ours == theirs
    assert {query.partition("&part=")[0] for query in embedding.queries} == {
        f"width={width}&case={index}" for index, (width, _) in enumerate(theirs)
    }


@pytest.mark.parametrize(
    ("extra", "cookie", "priority"),
    [
        ('fetchpriority="low"', None, "Low"),
        ('crossorigin="use-credentials" fetchpriority="high"', "visitor=1", "High"),
    ],
)
def test_crossorigin_and_fetchpriority_reach_the_request(
    embedding, relay, image, extra, cookie, priority
):
    answer, cookies, priorities = relay.answer, {}, {}

    def answer_this_site(target, headers):
        cookies[target] = headers.get("cookie")
        reply = answer(target, headers)
        reply.headers["access-control-allow-origin"] = embedding.site.url
        reply.headers["access-control-allow-credentials"] = "true"
        return reply

    def note(event):
        priorities[event["request"]["url"]] = event["request"]["initialPriority"]

    relay.answer = answer_this_site
    context = embedding.page.context
    context.add_cookies([{"name": "visitor", "value": "1", "url": relay.url}])
    session = context.new_cdp_session(embedding.page)
    session.on("Network.requestWillBeSent", note)
    session.send("Network.enable")
    embedding.open(tag(f"{image.path}.bmmv", 75, extra))
    assert embedding.finished()[-1] == "load"
    target = f"{image.path}.bmmv?width=75"
    assert (cookies[target], priorities[relay.url + target]) == (cookie, priority)
