import gzip
import re
from pathlib import Path

import imagecodecs
import pytest
from uploadable import noise

STATIC = Path(__file__).parents[2] / "static"


def test_the_gallery_has_a_policy_with_no_inline_script(folder_server):
    for path in ("/", "/static/index.html"):
        response = folder_server.http.get(path)
        assert response.content == (STATIC / "index.html").read_bytes()
        policy = response.headers["content-security-policy"]
        assert "script-src 'self' 'wasm-unsafe-eval';" in policy
        assert "unsafe-inline" not in policy


@pytest.mark.parametrize(
    ("name", "media_type"), [("bmmv.wasm", "application/wasm"), ("bmmv-img.js", "text/javascript")]
)
def test_the_viewer_is_served_for_any_origin(folder_server, name, media_type):
    http, path, content = folder_server.http, f"/static/{name}", (STATIC / name).read_bytes()
    zipped, plain = http.get(path), http.get(path, headers={"accept-encoding": "identity"})
    assert zipped.content == plain.content == content
    assert zipped.num_bytes_downloaded < plain.num_bytes_downloaded == len(content)
    assert zipped.headers["content-type"].partition(";")[0] == media_type
    assert zipped.headers["access-control-allow-origin"] == "*"
    assert http.get(path, headers={"if-none-match": zipped.headers["etag"]}).status_code == 304
    assert http.head(path).status_code == 200


def test_the_reference_needs_no_network(folder_server):
    links = re.findall(r'(?:src|href)="(?!data:)([^"]+)"', folder_server.http.get("/docs").text)
    links.remove("./")  # The way back to the gallery.
    assert len(links) == 3
    for link in links:
        assert link.startswith("docs/")
        assert folder_server.http.get(f"/{link}").status_code == 200


@pytest.mark.parametrize(
    ("sent", "used"), [("/a/b/", "/a/b"), ("//other.example", ""), ("/\\x", ""), ("https://x", "")]
)
def test_links_follow_a_proxys_prefix_but_never_to_another_host(folder_server, sent, used):
    headers = {"x-forwarded-prefix": sent}
    response = folder_server.http.post("/images", content=noise(), headers=headers)
    assert response.headers["location"] == f"{used}/images/{response.json()['id']}"


def test_the_decoder_comes_in_the_best_coding_that_the_client_takes(folder_server):
    def sent(codings):
        headers = {"accept-encoding": codings}
        with folder_server.http.stream("GET", "/static/bmmv.wasm", headers=headers) as response:
            return response.headers.get("content-encoding"), b"".join(response.iter_raw())

    (none, plain), (zipped, small), (best, smallest) = map(sent, ("br;q=0", "gzip", "gzip, br"))
    assert (none, zipped, best) == (None, "gzip", "br")
    assert gzip.decompress(small) == imagecodecs.brotli_decode(smallest) == plain
    assert len(smallest) < len(small) < len(gzip.compress(plain))
