"""docker/nginx.conf in a real nginx. Only its addresses and folders are changed."""

import os
import socket
import ssl
import subprocess
import time
from email.utils import parsedate_to_datetime
from pathlib import Path

import pytest
from relay import Relay
from serving import Process, Server, assert_problem, client, eventually
from uploadable import noise, opened, photo_pixels, saved

import bmmv
from bench.serve.peers import accepts, free_port, program

CONFIGURATION = Path(__file__).parents[2] / "docker" / "nginx.conf"
TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


def configuration(folder, port, tls_port, upstream_port):
    paths = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in TEMPORARY)
    text = CONFIGURATION.read_text()
    for old, new in {
        "server:8000": f"127.0.0.1:{upstream_port}",
        "listen 8080": f"listen 127.0.0.1:{port}",
        "listen 8443": f"listen 127.0.0.1:{tls_port}",
        "/etc/nginx/tls": str(folder),
        "/var/cache/nginx/bmmv": f"{folder}/cache",
        "http {": f"http {{ access_log off; {paths}",
    }.items():
        assert text.count(old) == 1
        text = text.replace(old, new)
    user = "user root;" if os.geteuid() == 0 else ""
    return f"daemon off; pid {folder}/pid; {user}\n{text}"


def becomes_cached(front, address, headers=None):
    return eventually(lambda: front.get(address, headers=headers).headers["x-cache"] == "HIT")


@pytest.fixture(scope="module")
def front(tmp_path_factory):
    folder, port, tls_port = tmp_path_factory.mktemp("nginx"), free_port(), free_port()
    with Server(folder / "server.log", store=folder / "store", shared_cache_seconds=2) as server:
        relay = Relay(server.port)
        (folder / "nginx.conf").write_text(configuration(folder, port, tls_port, relay.port))
        command = [program("nginx"), "-e", "stderr", "-c", folder / "nginx.conf"]
        with Process(command, folder / "log") as nginx, client(f"http://127.0.0.1:{port}") as http:
            nginx.wait_for(lambda: accepts(port))
            http.relay, http.folder, http.tls_port = relay, folder, tls_port
            yield http
        relay.close()


@pytest.mark.parametrize("prefix", ["", "/bmmv"])
def test_large_uploads_pass_and_ranges_and_cuts_are_cached(front, prefix):
    upload = front.post(f"{prefix}/images?lossless", content=noise(700, 600))
    address = upload.headers["location"]
    assert address == f"{prefix}/images/{upload.json()['id']}"

    front.relay.reset()
    part = front.get(f"{address}.bmmv", headers={"range": "bytes=600000-600099"})
    assert front.relay.replied_bytes < upload.json()["bytes"] / 4
    data = front.get(f"{address}.bmmv").content
    assert (part.status_code, part.content) == (206, data[600_000:600_100])
    assert part.headers["access-control-allow-origin"] == "*"
    assert front.get(f"{address}.bmmv?size=1%2F16").content == bmmv.cut(data, size="1/16")

    for ending, wanted in ((".bmmv", "bytes=5-9"), (".bmmv?size=1/4", ""), (".jpg?width=9", "")):
        headers = {"range": wanted} if wanted else {}
        assert becomes_cached(front, address + ending, headers)
    for name in ("webp", "png"):
        preview = front.get(f"{address}/preview?width=9", headers={"accept": f"image/{name}"})
        assert opened(preview).format == name.upper()
    assert_problem(front.get(f"{address}.bmmv?sise=1/4"), 422)


@pytest.mark.parametrize("prefix", ["", "/bmmv"])
def test_a_large_cut_is_fetched_once_and_a_hit_keeps_its_date(front, prefix):
    address = front.post(f"{prefix}/images?lossless", content=noise(700, 600)).headers["location"]
    front.relay.reset()
    assert len(front.get(f"{address}.bmmv?max_bytes=900k").content) > 800_000
    assert front.relay.requests.count(b"GET ") == 1

    picture = f"{prefix}/i/{address.rpartition('/')[2]}?w=9"

    def an_old_hit():
        headers = front.get(picture).headers
        age = time.time() - parsedate_to_datetime(headers["date"]).timestamp()
        return headers["x-cache"] == "HIT" and age > 1.9

    eventually(an_old_hit)


def test_a_certificate_brings_http_2_with_no_restart(front):
    making = (
        "req -x509 -newkey rsa:2048 -nodes -subj /CN=img -keyout privkey.pem -out fullchain.pem"
    )
    subprocess.run([program("openssl"), *making.split()], cwd=front.folder, check=True)
    context = ssl.create_default_context(cafile=front.folder / "fullchain.pem")
    context.set_alpn_protocols(["h2", "http/1.1"])
    connection = socket.create_connection(("127.0.0.1", front.tls_port))
    with context.wrap_socket(connection, server_hostname="img") as secured:
        assert secured.selected_alpn_protocol() == "h2"


def test_an_address_reaches_the_server_as_it_was_sent(front):
    image_id = front.post("/images", content=noise()).json()["id"]
    described = front.get(f"/bmmv/iiif/3/{image_id}/info.json").json()
    assert described["id"] == f"{front.base_url}/bmmv/iiif/3/{image_id}"
    assert "/bmmv" not in front.get(f"/iiif/3/{image_id}/info.json").json()["id"]
    front.relay.reset()
    front.get("/bmmv/i/a%2Fb%28(.jpg?w=1%2C")
    assert b"GET /i/a%2Fb%28(.jpg?w=1%2C " in front.relay.requests


@pytest.mark.parametrize("prefix", ["", "/bmmv"])
def test_the_first_stage_of_a_stream_arrives_before_the_rest_is_sent(front, prefix):
    # A long first stage would overflow a buffer, and arrive even if nginx held it back.
    small = saved(photo_pixels()[::3, ::3])
    described = front.post(f"{prefix}/images?quality=95", content=small).json()
    first_stage, relay = described["stages"][0]["end"], front.relay
    relay.reset()
    relay.released.clear()
    relay.hold_after = first_stage + 700  # The headers take less than that.
    try:
        with front.stream("GET", described["links"]["stream"]) as response:
            pieces, data = response.iter_raw(), b""
            while len(data) < first_stage:
                data += next(pieces)
            assert len(data) < described["bytes"] / 2
            assert bmmv.decode(data, size="1/64").shape == (13, 19, 3)
            relay.released.set()
            assert len(data + b"".join(pieces)) == described["bytes"]
    finally:
        relay.hold_after = None
        relay.released.set()


def test_a_delete_reaches_the_cache_after_s_maxage(front):
    address = front.post("/images", content=noise()).headers["location"]
    assert becomes_cached(front, f"{address}.bmmv")
    assert front.delete(address).status_code == 204
    eventually(lambda: front.get(f"{address}.bmmv").status_code == 404)


def test_pages_work_under_the_prefix_and_metrics_stay_inside(front):
    assert front.get("/bmmv").headers["location"] == "/bmmv/"
    for path in ("", "static/bmmv-img.js", "docs", "docs/start.js", "openapi.json", "healthz"):
        assert front.get(f"/bmmv/{path}").status_code == 200
    assert front.get("/metrics").status_code == front.get("/bmmv/metrics").status_code == 404
    assert_problem(front.get("/bmmv/images", headers={"host": "public.example"}), 403)
