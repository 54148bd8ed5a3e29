"""The core of the element in Firefox.

Playwright drives only its own build of Firefox, so this speaks Firefox's Marionette protocol.
"""

import base64
import io
import json
import shutil
import socket
import subprocess
import time

import numpy as np
import pytest
from layouts import LAYOUTS, boxes_by_layout, in_every_layout
from PIL import Image
from viewer_rig import NO_WASM, RECORDER, SIZES, Embedding, png, prefix_for, psnr, tag

import bmmv
from bench.browser.host import Host

ELEMENT = "document.querySelector('bmmv-img')"
PREFERENCES = {
    "marionette.port": 0,
    # Every page is on loopback, and Firefox has no business elsewhere.
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "app.normandy.enabled": False,
    "app.update.auto": False,
    "browser.safebrowsing.malware.enabled": False,
    "browser.safebrowsing.phishing.enabled": False,
    "datareporting.healthreport.uploadEnabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "dom.push.connection.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "toolkit.telemetry.enabled": False,
}


class Firefox:
    """As much of Playwright's Page as Embedding needs."""

    def __init__(self, stream):
        self._stream = stream
        self._receive()
        self.command("WebDriver:NewSession")

    def _receive(self):
        length = b"".join(iter(lambda: self._stream.read(1) or b":", b":"))
        return json.loads(self._stream.read(int(length)))

    def command(self, name, **parameters):
        message = json.dumps([0, 1, name, parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        _, _, error, result = self._receive()
        assert not error, error
        return result.get("value")

    def goto(self, url, **_):
        self.command("WebDriver:Navigate", url=url)

    def evaluate(self, expression):
        script = f"const value = {expression}; return value instanceof Function ? value() : value"
        return self.command("WebDriver:ExecuteScript", script=script, args=[])

    def screenshot(self):
        data = base64.b64decode(self.command("WebDriver:TakeScreenshot", full=True))
        return np.asarray(Image.open(io.BytesIO(data)).convert("RGB"))


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    path = shutil.which("firefox-esr") or shutil.which("firefox")
    assert path, "install the package `firefox-esr`"
    profile = tmp_path_factory.mktemp("firefox")
    lines = [f"user_pref({json.dumps(k)}, {json.dumps(v)});\n" for k, v in PREFERENCES.items()]
    (profile / "user.js").write_text("".join(lines))
    process = subprocess.Popen([path, "--headless", "--marionette", "--profile", profile])
    try:
        port = profile / "MarionetteActivePort"
        while not (port.exists() and port.read_text()):
            assert process.poll() is None
            time.sleep(0.1)
        with socket.create_connection(("127.0.0.1", int(port.read_text()))) as connection:
            yield Firefox(connection.makefile("rwb"))
    finally:
        process.terminate()
        process.wait()


@pytest.fixture
def show(firefox, relay):
    with Host() as site:
        site.files["/recorder.js"] = RECORDER.encode()
        embedding = Embedding(firefox, site, relay)

        def open_page(body, policy=None):
            recorder = '<body style="margin:0"><script src="/recorder.js"></script>'
            embedding.open(recorder + body, policy)
            return embedding

        yield open_page


def test_a_rendition_has_the_native_pixels_and_ends_as_an_img(firefox, show, image):
    embedding = show(tag(f"{image.path}.bmmv"))
    assert embedding.finished() == [*SIZES, "load"]
    embedding.until(f"keptBy({ELEMENT})")
    assert embedding.queries == ["width=600"]
    assert np.array_equal(firefox.screenshot()[:400, :600], bmmv.decode(image.rendition(600)))


def test_the_server_decodes_where_webassembly_is_blocked(firefox, show, image):
    embedding = show(tag(f"{image.path}.bmmv"), NO_WASM)
    assert embedding.finished() == [*SIZES, "load"]
    assert embedding.events[0]["decoder"] == "server"
    assert psnr(firefox.screenshot()[:400, :600], image.pixels) > 30


def test_a_static_file_is_read_further_as_the_box_grows(firefox, show, relay, image):
    relay.files["/images/photo.bmmv"] = image.data
    embedding = show(tag("/images/photo.bmmv", 75))
    assert embedding.finished() == ["1/64", "load"]
    assert relay.sent == len(prefix_for(image.data, 75))
    firefox.evaluate(f"void Object.assign({ELEMENT}, {{ width: 600, height: 400 }})")
    assert embedding.finished(2)[2:] == [*SIZES[1:], "load"]
    assert np.array_equal(firefox.screenshot()[:400, :600], bmmv.decode(image.data[: relay.sent]))


def test_its_box_is_that_of_an_img_in_many_layouts(firefox, show, relay, image):
    relay.files["/photo.png"] = png(image.pixels)
    embedding = show(in_every_layout(f"{image.path}.bmmv", "/photo.png"))
    embedding.finished(len(LAYOUTS))
    ours, theirs = boxes_by_layout(firefox)
    assert ours == theirs


def test_a_failure_shows_the_alt_text_and_names_its_cause(firefox, show, relay):
    relay.files["/images/page.bmmv"] = b"<!doctype html><h1>Not found</h1>"
    embedding = show(tag("/images/page.bmmv", extra='alt="A cup"'))
    assert embedding.finished() == ["error"]
    assert embedding.events[0]["message"] == "not a bmmv file"
    assert firefox.evaluate(f"{ELEMENT}.shadowRoot.textContent") == "A cup"
