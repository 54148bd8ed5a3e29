"""A web server on loopback that plays a site's origin, and misbehaves when told to."""

import hashlib
import threading
from collections import Counter
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote


class Origin(ThreadingHTTPServer):
    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files = {}
        """By path: the bytes, or a function that answers the request itself."""
        self.asked, self.sent = Counter(), Counter()
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        path = unquote(self.path)
        self.server.asked[path] += 1
        content = self.server.files.get(path)
        with suppress(ConnectionError):
            if callable(content):
                content(self)
            elif content is None:
                self.answer(404)
            elif (etag := f'"{hashlib.md5(content).hexdigest()}"') == self.headers["if-none-match"]:
                self.answer(304)
            else:
                self.server.sent[path] += 1
                self.answer(200, content, etag=etag)

    def answer(self, status, body=b"", **headers):
        self.send_response(status)
        for name, value in {"content-length": len(body), **headers}.items():
            if value is not None:
                self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
