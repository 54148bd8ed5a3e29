"""With a signing key, nothing shows without a signature or the API key."""

from datetime import timedelta

import pytest
from imgix import UrlBuilder
from serving import Server, assert_problem, client, run_bmmv
from uploadable import noise, opened

from bmmv_server import sign

KEY = "sealing wax"
OWNER = {"authorization": "Bearer sesame"}


@pytest.fixture(scope="module")
def private(tmp_path_factory):
    folder = tmp_path_factory.mktemp("private")
    (folder / "a (1).png").write_bytes(noise(64, 48))
    keys = {"signing_key": KEY, "api_key": "sesame", "public_url": "https://example.org/m/"}
    with Server(folder / "log", store=folder / "store", source=folder, **keys) as server:
        server.id = server.http.post("/images", content=noise(), headers=OWNER).json()["id"]
        yield server


def addresses(image_id):
    endings = ("", ".bmmv", ".bmmv?size=1/4", ".bmmv?width=9", "/stream", "/preview", ".JPEG")
    for name in (image_id, "a%20(1).png"):
        yield from (f"/i/{name}{query}" for query in ("", "?w=9", "?fm=json", "?fm=blurhash"))
        yield from (f"/iiif/3/{name}/{end}" for end in ("info.json", "full/max/0/default.jpg"))
    yield from (f"/images/{image_id}{ending}" for ending in endings)


def test_every_route_needs_a_signature_even_when_its_answer_is_cached(private):
    for address in addresses(private.id):
        for _ in range(2):
            assert private.http.get(sign(address, KEY)).status_code == 200
            keyed = private.http.get(address, headers=OWNER)
            assert keyed.status_code == 200
            assert keyed.headers["cache-control"].startswith(("private", "no-store"))
        assert_problem(private.http.get(address), 403, "bmmv sign")
        assert private.http.head(address).status_code == 403
        assert_problem(private.http.get(sign(address, "another")), 403, "does not match")
        assert_problem(private.http.get(sign(address, KEY) + "&v=1"), 403)
        assert_problem(private.http.get(sign(address, KEY, 1000)), 404, "expired")
    assert_problem(private.http.get("/i/absent.png"), 403)


def test_the_python_client_signs(private):
    builder = UrlBuilder("img.localhost", use_https=False, sign_key=KEY)
    address = builder.create_url("i/a (1).png", {"w": 32, "auto": "format,compress"})
    assert opened(private.http.get(address.removeprefix("http://img.localhost"))).size == (32, 24)


def test_the_command_signs_for_a_time(private):
    address = f"{private.url}/i/a (1).png?w=8"
    signed = run_bmmv("sign", address, "--expires", "1h", signing_key=KEY).stdout.strip()
    caching = private.http.get(signed).raise_for_status().headers["cache-control"]
    assert caching == "public, max-age=60"
    upload = private.http.get(sign(f"/images/{private.id}.png", KEY, timedelta(minutes=5)))
    assert 200 < int(upload.headers["cache-control"].removeprefix("public, max-age=")) <= 300


def test_only_the_owner_gets_the_gallerys_pass_and_signatures(private):
    address = "/i/a%20(1).png?w=7"
    with client(private.url) as browser:
        assert_problem(browser.post("/gallery/pass"), 401)
        assert_problem(browser.post("/gallery/signature", params={"address": address}), 401)
        browser.post("/gallery/pass", headers=OWNER).raise_for_status()
        assert browser.get(address).headers["cache-control"].startswith("private")
        assert_problem(browser.get(address, headers={"sec-fetch-site": "same-site"}), 403)
        assert_problem(private.http.get(address), 403)
        browser.delete("/gallery/pass")
        assert_problem(browser.get(address), 403)

    proxied = {**OWNER, "x-forwarded-prefix": "/bmmv"}
    asked = {"address": f"https://example.org/bmmv{address}"}
    signed = private.http.post("/gallery/signature", params=asked, headers=proxied).json()
    assert signed["address"] == f"https://example.org/bmmv{sign(address, KEY)}"


def test_a_stated_public_address_outranks_every_header(private):
    headers = {**OWNER, "x-forwarded-host": "other.example"}
    response = private.http.get(f"/iiif/3/{private.id}/info.json", headers=headers)
    assert response.json()["id"] == f"https://example.org/m/iiif/3/{private.id}"
    assert response.headers["vary"] == "Accept"
