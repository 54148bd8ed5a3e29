import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from serving import eventually, run_bmmv
from uploadable import noise

import bmmv
from bench.serve.peers import accepts
from bmmv_server.settings import Settings, load_settings, misspelt_variables, variable
from bmmv_server.urls import images

DOCS = Path(__file__).parents[2] / "docs"


def test_the_table_of_settings_has_every_setting_with_its_default(monkeypatch):
    rows = dict(
        re.findall(r"^\| `(BMMV_\w+)` \| (.*?) \|", (DOCS / "operation.md").read_text(), re.M)
    )
    assert list(rows) == [variable(name) for name in Settings.model_fields]
    for name, field in Settings.model_fields.items():
        monkeypatch.delenv(variable(name), raising=False)
        if field.default is not None and not field.default_factory:
            documented = rows[variable(name)].strip("`")
            assert getattr(Settings(**{name: documented}), name) == field.default


def test_every_route_option_and_metric_is_documented(folder_server):
    manual = (DOCS / "http.md").read_text()
    for name in {*images.UPLOAD.options, *images.LIST.options, *images.FILE.options}:
        assert f"`{name}`" in manual
    document = folder_server.http.get("/openapi.json").json()
    for name in document["components"]["schemas"]["Description"]["properties"]:
        assert f"`{name}`" in manual
    manual += (DOCS / "iiif.md").read_text()
    for path in document["paths"]:
        assert f"{path.removeprefix('/images/{id}')}`" in manual
    for name in re.findall(r"# TYPE (\w+)", folder_server.http.get("/metrics").text):
        assert f"`{name}`" in (DOCS / "operation.md").read_text()


def test_a_wrong_setting_is_named(monkeypatch):
    monkeypatch.setenv("BMMV_CACHE_BYTES", "lots")
    monkeypatch.setenv("BMMV_APIKEY", "x")
    with pytest.raises(bmmv.OptionError, match=r"BMMV_WORKERS.*BMMV_CACHE_BYTES.*8k"):
        load_settings(workers=0)
    assert misspelt_variables()["BMMV_APIKEY"] == "BMMV_API_KEY"


def test_a_port_that_is_taken_is_one_clear_line(folder_server, tmp_path):
    refusal = run_bmmv("serve", "--port", folder_server.port, store=tmp_path)
    assert refusal.returncode == 1
    assert "--port" in refusal.stderr
    assert "Traceback" not in refusal.stderr


def test_each_request_is_one_line_of_the_log(folder_server):
    address = folder_server.add(noise())
    folder_server.http.get(f"{address}.bmmv", headers={"range": "bytes=0-9"})
    folder_server.http.get(f"{address}.jpg?size=%0Aforged")
    eventually(lambda: "forged" in folder_server.log)
    lines = [line.split() for line in folder_server.log.splitlines() if address in line]
    assert [line[1:5] for line in lines] == [
        ["127.0.0.1", "GET", f"{address}.bmmv", "206"],
        ["127.0.0.1", "GET", f"{address}.jpg?size=%0Aforged", "422"],
    ]
    assert lines[0][5] == "10"


def test_several_workers_share_their_images_and_their_counts(start):
    server = start("--workers", 2)
    server.http.headers["connection"] = "close"
    address = server.add(noise())

    def fetch(_):
        return server.http.get(f"{address}.bmmv", headers={"range": "bytes=0-99"}).content

    def both_have_answered():
        with ThreadPoolExecutor(8) as pool:
            bodies.extend(pool.map(fetch, range(16)))
        # Each process misses its own cache once.
        return server.metric("bmmv_cache_misses_total") == 2

    bodies = []
    eventually(both_have_answered)
    assert len(set(bodies)) == 1
    eventually(lambda: server.log.count(" 206 100 ") == len(bodies))
    for _ in range(4):
        assert server.metric("bmmv_requests_total", route="file", status="206") == len(bodies)
        assert server.metric("bmmv_sent_bytes_total", route="file") == 100 * len(bodies)
        assert server.metric("bmmv_cache_hits_total") == len(bodies) - 2
        assert server.metric("bmmv_encode_seconds_count") == 1

    server.http.delete(address)
    eventually(lambda: all(b"no image" in fetch(attempt) for attempt in range(20)))
    server.popen.kill()
    eventually(lambda: not accepts(server.port))
