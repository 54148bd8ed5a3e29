"""Playwright drives only its own build of Firefox, so this speaks Firefox's Marionette protocol."""

import base64
import io
import json
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

import numpy as np
from PIL import Image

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


@contextmanager
def running_firefox(profile):
    path = shutil.which("firefox-esr") or shutil.which("firefox")
    assert path, "install the package `firefox-esr`"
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
