"""What the browser tests share: pictures, a faulty relay before the server, and a watched page."""

import io
import math

import httpx
import numpy as np
from PIL import Image
from skimage import data

from bench.browser.host import Host, Reply

SIZES = ["1/64", "1/16", "1/4", "full"]
NO_WASM = "script-src http://127.0.0.1:*; worker-src blob:"
_HOP_HEADERS = {"connection", "content-encoding", "content-length", "transfer-encoding"}

# Events that do not bubble are still captured on their way down.
RECORDER = """
window.events = [];
for (const type of ["stage", "load", "error"]) {
  document.addEventListener(type, ({ target, detail }) => {
    if (target.localName === "bmmv-img") events.push({ type, id: target.id, ...detail });
  }, true);
}
window.canvasOf = (element) => element.shadowRoot.querySelector("canvas") ?? { width: 0 };
"""


def photo():
    """600 by 400."""
    return data.coffee()


def png(pixels):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG", compress_level=1)
    return file.getvalue()


def screenshot(locator):
    return np.asarray(Image.open(io.BytesIO(locator.screenshot())).convert("RGB"))


def psnr(a, b):
    error = np.mean((a.astype(float) - b) ** 2)
    return 10 * math.log10(255**2 / error) if error else math.inf


class Relay(Host):
    """Another origin's host. It passes on to the server whatever it has no file for."""

    def __init__(self, server):
        super().__init__()
        self._client = httpx.Client(base_url=server, trust_env=False)
        self.tamper = lambda path, reply: None

    def __exit__(self, *details):
        super().__exit__(*details)
        self._client.close()

    def answer(self, target, headers):
        if target.partition("?")[0] in self.files:
            reply = super().answer(target, headers)
        else:
            passed = {name: headers[name] for name in ("range", "accept") if name in headers}
            response = self._client.get(target, headers=passed)
            kept = {k: v for k, v in response.headers.items() if k not in _HOP_HEADERS}
            reply = Reply(response.content, response.status_code, kept)
        self.tamper(target, reply)
        return reply


class Embedding:
    """A page of one origin that embeds pictures from the relay, which has another."""

    def __init__(self, page, site, relay):
        self.page, self.site, self.relay = page, site, relay

    @property
    def element(self):
        return self.page.locator("bmmv-img").first

    def open(self, body, policy=None, script=True):
        """`~` in the body stands for the relay's address."""
        head = '<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">'
        if policy:
            head += f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        if script:
            head += '<script type="module" src="~/static/bmmv-img.js"></script>'
        self.site.files["/page.html"] = (head + body).replace("~", self.relay.url).encode()
        self.page.goto(f"{self.site.url}/page.html", wait_until="domcontentloaded")

    def until(self, condition):
        # Playwright's own waiting uses eval, which a content security policy forbids.
        self.page.evaluate(f"""async () => {{
          const deadline = performance.now() + 30000;
          while (!({condition})) {{
            if (performance.now() > deadline) throw new Error(JSON.stringify(events.slice(-9)));
            await new Promise((resolve) => setTimeout(resolve, 10));
          }}
        }}""")

    def finished(self, count=1):
        """Waits for that many `load` or `error` events, and gives every event's short name."""
        self.until(f"events.filter(({{ type }}) => type !== 'stage').length >= {count}")
        return [event.get("size", event["type"]) for event in self.events]

    @property
    def events(self):
        return self.page.evaluate("events")

    def change(self, statement):
        """Runs a statement in which `element` is the first <bmmv-img>."""
        self.element.evaluate(f"(element) => {{ {statement} }}")

    def picture(self):
        return screenshot(self.element)
