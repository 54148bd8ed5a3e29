import pytest
from serving import assert_problem, eventually, read_until_closed, run_bmmv
from uploadable import noise

KEY = "s3cret-ключ"
BEARER = {"authorization": f"Bearer {KEY}".encode()}


def private_requests(address):
    return [
        ("POST", "/images"),
        ("PUT", "/images/a.png"),
        ("GET", "/images"),
        ("GET", f"{address}/original"),
        ("DELETE", address),
    ]


def preflight(server, method, path):
    headers = {"origin": "https://other.example", "access-control-request-method": method}
    return server.http.options(path, headers=headers)


def test_with_a_key_only_the_pictures_are_public(start):
    server = start(api_key=KEY, keep_originals="false", shared_cache_seconds=7)
    foreign = {"host": "images.example", "origin": "https://app.example"}
    upload = server.http.post("/images", content=noise(), headers=BEARER | foreign)
    address = upload.raise_for_status().headers["location"]
    assert upload.headers["access-control-allow-origin"] == "*"
    assert (
        "Authorization"
        in preflight(server, "POST", "/images").headers["access-control-allow-headers"]
    )
    for method, path in private_requests(address):
        for given in (b"", b"Bearer", b"Bearer s3cret", b"Bearer \xff", f"Basic {KEY}".encode()):
            response = server.http.request(method, path, headers={"authorization": given})
            assert_problem(response, 401, "key")
            assert response.headers["www-authenticate"] == "Bearer"
    assert server.http.head(f"{address}/original").status_code == 401
    for path in (address, f"{address}.jpg", f"{address}/stream", "/", "/healthz"):
        assert server.http.get(path).status_code == 200
    assert "s-maxage=7," in server.http.get(f"{address}.bmmv").headers["cache-control"]

    assert upload.json()["links"]["original"] is None
    assert_problem(server.http.get(f"{address}/original", headers=BEARER), 404, "dropped")
    assert not list(server.settings["store"].rglob("*.original"))
    assert server.http.delete(address, headers=BEARER).status_code == 204
    assert eventually(lambda: "DELETE" in server.log)
    assert "s3cret" not in server.log


@pytest.mark.parametrize(
    "headers",
    [
        {"origin": "https://other.example"},
        {"origin": "http://127.0.0.1:1"},
        {"origin": "null"},
        {"sec-fetch-site": "cross-site"},
        {"sec-fetch-site": "same-site"},
        {"host": "rebound.example", "origin": "http://rebound.example"},
        {"host": "127.0.0.1.rebound.example:8000"},
        {"host": "notlocalhost"},
    ],
)
def test_with_no_key_another_site_can_only_look(folder_server, headers):
    address = folder_server.add(noise())
    for method, path in private_requests(address):
        response = folder_server.http.request(method, path, content=noise(), headers=headers)
        assert_problem(response, 403, "BMMV_API_KEY")
        assert "access-control-allow-origin" not in response.headers
    for path in (address, f"{address}.bmmv", "/static/bmmv-img.js"):
        response = folder_server.http.get(path, headers=headers)
        assert (response.status_code, response.headers["access-control-allow-origin"]) == (200, "*")


def test_with_no_key_a_preflight_passes_only_for_pictures(folder_server):
    address = "/images/" + "0" * 32
    for method, path in private_requests(address):
        assert_problem(preflight(folder_server, method, path), 403)
    allowed = preflight(folder_server, "GET", f"{address}.bmmv").headers
    assert "If-Range" in allowed["access-control-allow-headers"]


@pytest.mark.parametrize("host", ["localhost:8000", "127.0.0.1", "[::1]:8000", "bmmv.localhost"])
def test_with_no_key_the_servers_own_page_gets_in(folder_server, host):
    headers = {"host": host, "origin": f"http://{host}", "sec-fetch-site": "same-origin"}
    assert folder_server.http.post("/images", content=noise(), headers=headers).status_code == 201


def test_it_will_not_listen_beyond_loopback_without_a_key(tmp_path, folder_server):
    # The port is taken, so that nothing could listen there even if the guard were gone.
    flags = "--host", "0.0.0.0", "--port", folder_server.port
    refusal = run_bmmv("serve", *flags, store=tmp_path / "store", api_key="")
    assert refusal.returncode != 0
    assert "BMMV_API_KEY" in refusal.stderr


@pytest.mark.parametrize(
    "path",
    [
        "/static/../pyproject.toml",
        "/static/%2e%2e%2fpyproject.toml",
        f"/static/{__file__}",
        "/static/a%00",
        "/static/",
        "/docs/..%2f__init__.py",
        "/images/..%2fbmmv-store.json",
        "/images/../original",
    ],
    ids=range(8),
)
def test_no_address_leaves_its_folder(folder_server, path):
    with folder_server.connect() as connection:
        request = f"GET {path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n"
        connection.sendall(request.encode())
        assert read_until_closed(connection).startswith(b"HTTP/1.1 404")
