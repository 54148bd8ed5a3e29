"""The server inside someone's FastAPI app: examples/fastapi, run as its first lines say."""

import sys
from pathlib import Path

import pytest
from serving import Process, assert_problem, client, settings_environment
from uploadable import noise, opened

import bmmv
from bench.serve.peers import accepts, free_port

EXAMPLE = Path(__file__).parents[2] / "examples" / "fastapi"


@pytest.fixture(scope="module")
def visitors(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("mounted"), free_port()
    (folder / "a.png").write_bytes(noise(32, 24))
    places = {"store": folder / "store", "cache_dir": folder / "cache", "source": folder}
    environment = settings_environment(SITE_PASSWORD="secret", **places)
    command = [sys.executable, "-m", "uvicorn", "--app-dir", EXAMPLE, "app:app", "--port", port]
    with Process(command, folder / "log", environment) as site:
        site.wait_for(lambda: accepts(port))
        clients = {name: client(f"http://127.0.0.1:{port}") for name in ("editor", "guest", None)}
        for name in ("editor", "guest"):
            clients[name].post("/login", data={"name": name, "password": "secret"})
        yield clients.values()
        for each in clients.values():
            each.close()
        site.stop()
        assert "Traceback" not in site.log


def test_authorize_is_asked_for_every_picture_cached_or_not(visitors):
    editor, guest, stranger = visitors
    assert_problem(guest.post("/media/images", content=noise()), 403, "write")
    described = editor.post("/media/images", content=noise(32, 24)).json()
    address = described["links"]["self"]
    assert address == f"/media/images/{described['id']}"
    assert bmmv.decode(guest.get(described["links"]["file"]).content).shape == (24, 32, 3)
    for picture in (f"{address}.jpg", "/media/i/a.png", "/media/iiif/3/a.png/full/max/0/gray.png"):
        for _ in range(2):
            response = guest.get(picture)
            assert opened(response).size == (32, 24)
            assert response.headers["cache-control"].startswith("private")
            assert_problem(stranger.get(picture), 403, "read")
    for owners in ("/media/images", f"{address}/original", "/media/gallery/files"):
        assert (guest.get(owners).status_code, editor.get(owners).status_code) == (403, 200)
    assert (guest.delete(address).status_code, editor.delete(address).status_code) == (403, 204)
    assert_problem(guest.get(f"{address}.jpg"), 404)


def test_pages_and_addresses_know_the_prefix(visitors):
    editor, _, stranger = visitors
    for page in ("", "static/bmmv-img.js", "docs", "openapi.json", "healthz"):
        assert stranger.get(f"/media/{page}").status_code == 200
    described = editor.get("/media/iiif/3/a.png/info.json").json()
    assert described["id"] == f"{editor.base_url}/media/iiif/3/a.png"
