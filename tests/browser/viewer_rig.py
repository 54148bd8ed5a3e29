"""What the browser tests share: pictures, and a watched page."""

import io
import math
import time

import numpy as np
from PIL import Image
from skimage.data import coffee

from bmmv.header import Header
from bmmv.widths import prefix_for_scale

SIZES = ["1/64", "1/16", "1/4", "full"]
ODD_NAME = "<b>café & (co)#1.png"
NO_WASM = "script-src http://127.0.0.1:*; worker-src blob:"

# Events that do not bubble are still captured on their way down.
RECORDER = """
window.events = [];
for (const type of ["stage", "load", "error"]) {
  document.addEventListener(type, ({ target, detail }) => {
    if (target.localName === "bmmv-img") events.push({ type, id: target.id, ...detail });
  }, true);
}
window.shownBy = (element) => element.shadowRoot?.querySelector("canvas, img");
// The width of the last picture, once an <img> has taken it over from the canvas.
window.keptBy = (element) => shownBy(element)?.naturalWidth;
"""


def photo():
    """600 by 400."""
    return coffee()


def tag(path, width=600, extra="", child=""):
    size = f'width="{width}" height="{width * 2 // 3}"'
    return f'<bmmv-img src="~{path}" {size} {extra}>{child}</bmmv-img>'


def prefix_for(data, width, quality=75):
    header = Header.parse(data)
    return data[: prefix_for_scale(header, width / header.shape.width, quality)]


def png(pixels):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG", compress_level=1)
    return file.getvalue()


def screenshot(locator):
    return np.asarray(Image.open(io.BytesIO(locator.screenshot())).convert("RGB"))


def psnr(a, b):
    error = np.mean((a.astype(float) - b) ** 2)
    return 10 * math.log10(255**2 / error) if error else math.inf


def eventually(condition):
    """For a state that sends no event."""
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def check_second_visit(embedding, image):
    body = "".join(tag(f"{image.path}.bmmv", width) for width in (450, 480))
    embedding.open(body)
    embedding.finished(2)
    assert sorted(embedding.queries) == [
        f"width={width}&part={part}" for width in (450, 480) for part in ("1-2", "3")
    ]
    embedding.relay.transfers.clear()
    embedding.open(body, name="another")
    assert embedding.finished(2).count("load") == 2
    assert embedding.queries == []


class Embedding:
    """A page of one origin that embeds pictures from the relay, which has another."""

    def __init__(self, page, site, relay, start=""):
        self._page, self.site, self.relay, self._start = page, site, relay, start
        self.gave_page = False

    @property
    def page(self):
        """Whoever takes it may change its settings, so it is not used for another test."""
        self.gave_page = True
        return self._page

    def evaluate(self, *expression):
        return self._page.evaluate(*expression)

    @property
    def element(self):
        return self._page.locator("bmmv-img").first

    def open(self, body, policy=None, script=True, before="", name="page"):
        """`~` in the body stands for the relay's URL. `before` is a script that runs first."""
        head = '<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">'
        head += f"<script>{before}</script>"
        if policy:
            head += f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        head += self._start
        if script:
            head += '<script type="module" src="~/static/bmmv-img.js"></script>'
        self.site.files[f"/{name}.html"] = (head + body).replace("~", self.relay.url).encode()
        self._page.goto(f"{self.site.url}/{name}.html", wait_until="domcontentloaded")

    def until(self, condition):
        # Playwright's own waiting uses eval, which a content security policy forbids.
        self._page.evaluate(f"""async () => {{
          const deadline = Date.now() + 60000;
          while (!({condition})) {{
            if (Date.now() > deadline) throw new Error(JSON.stringify(events.slice(-9)));
            await new Promise((resolve) => setTimeout(resolve, 10));
          }}
        }}""")

    def finished(self, count=1):
        """Waits for that many `load` or `error` events, and gives every event's short name."""
        self.until(f"events.filter(({{ type }}) => type !== 'stage').length >= {count}")
        return [event.get("size", event["type"]) for event in self.events]

    @property
    def events(self):
        return self._page.evaluate("events")

    def change(self, statement):
        """Runs a statement in which `element` is the first <bmmv-img>."""
        self.element.evaluate(f"(element) => {{ {statement} }}")

    @property
    def queries(self):
        return [transfer.path.partition("?")[2] for transfer in self.relay.transfers]

    def refuse(self, status, when):
        """Answers with that status each request for a picture for whose URL `when` is true."""

        def tamper(target, reply):
            if target.startswith("/images/") and when(target):
                reply.status, reply.headers["cache-control"] = status, "no-store"

        self.relay.tamper = tamper

    def picture(self):
        return screenshot(self.element)
