"""Answers of real S3 services that moto never gives, from a mock on loopback."""

import os
import socket
import struct
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from serving import clean_environment
from storing import encoder_of, new_upload
from uploadable import noise

from bmmv_server.errors import StoreDownError
from bmmv_server.store import layout, open_store
from bmmv_server.store.s3 import S3Blobs


class _Scripted(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_PUT(self):
        self.rfile.read(int(self.headers["content-length"] or 0))
        status, code, headers = self.server.answer()
        if status is None:
            self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            self.close_connection = True
            return
        body = f"<Error><Code>{code}</Code></Error>".encode() if code else b""
        self.send_response(status)
        for name, value in {"etag": '"1"', "content-length": len(body), **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_PUT

    def log_message(self, *_):
        pass


STORED, RESET = (200, "", {}), (None, "", {})
CONFLICT, EXISTS = (409, "ConditionalRequestConflict", {}), (412, "PreconditionFailed", {})


@pytest.fixture
def answering(monkeypatch):
    """Blobs whose requests a function answers."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Scripted) as server:
        endpoint = f"http://127.0.0.1:{server.server_port}"
        keys = {"AWS_ACCESS_KEY_ID": "test", "AWS_SECRET_ACCESS_KEY": "test"}
        places = {"AWS_ENDPOINT_URL": endpoint, "AWS_METADATA_ENDPOINT": endpoint}
        for name in os.environ.keys() - clean_environment().keys():
            monkeypatch.delenv(name)
        for name, value in (keys | places).items():
            monkeypatch.setenv(name, value)
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()

        def blobs(answer):
            server.answer = answer
            return S3Blobs("s3://bucket")

        yield blobs
        server.shutdown()


@pytest.mark.parametrize("first", [RESET, CONFLICT], ids=["reset", "conflict"])
@pytest.mark.parametrize(("then", "created"), [(STORED, True), (EXISTS, False)])
def test_a_create_that_was_not_decided_is_sent_again(answering, first, then, created):
    assert answering(iter([first, then]).__next__).create("key", b"x") is created


def test_a_conflict_that_lasts_is_an_outage_and_no_twin(answering):
    with pytest.raises(StoreDownError):
        answering(lambda: CONFLICT).create("key", b"x")


def test_a_slow_request_to_slow_down_is_retried(answering):
    def answers():
        time.sleep(5.5)
        yield 503, "SlowDown", {}
        yield STORED

    assert answering(answers().__next__).create("key", b"x")


def test_a_key_that_takes_one_write_a_second(answering):
    accepted = []

    def answer():
        if accepted and time.monotonic() < accepted[-1] + 1:
            return 429, "TooManyRequests", {}
        accepted.append(time.monotonic())
        return STORED

    blobs = answering(answer)
    blobs.write("key", b"1")
    blobs.write("key", b"2")
    assert len(accepted) == 2


def test_a_new_upload_writes_its_pending_mark_once(tmp_path, monkeypatch):
    store, written = open_store(str(tmp_path)), []
    write = store.blobs.write
    monkeypatch.setattr(store.blobs, "write", lambda *both: written.append(both[0]) or write(*both))
    ref = store.accept(new_upload(noise(), tmp_path / "upload"), tmp_path / "upload").upload.ref
    assert encoder_of(store).run(ref, new=True).status == "ready"
    assert written.count(layout.pending(ref)) == 1


def test_a_range_past_the_end_is_short_and_no_outage(answering):
    assert answering(lambda: (416, "InvalidRange", {})).read("key", 100, 200) == b""


def test_a_bucket_that_keeps_versions_is_named_once_with_the_remedy(answering, caplog):
    answering(lambda: (200, "", {"x-amz-version-id": "null"})).write("key", b"")
    assert not caplog.text
    blobs = answering(lambda: (200, "", {"x-amz-version-id": "3HL4kqtJ"}))
    blobs.write("key", b"")
    blobs.write("key", b"")
    assert caplog.text.count("NoncurrentVersionExpiration") == 1
