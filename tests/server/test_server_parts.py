"""`part=` gives the pieces of a .bmmv reply URLs of their own."""

import pytest
from serving import Server, assert_problem
from uploadable import noise, photo

from bmmv_server import sign


@pytest.fixture(scope="module")
def uploaded(folder_server):
    return folder_server.http, folder_server.add(photo())


@pytest.mark.parametrize("ending", [".bmmv?", "/stream?", ".bmmv?width=200&", ".bmmv?width=2&"])
@pytest.mark.parametrize("names", [["1", "2", "3"], ["1-2", "3"], ["1", "2-3"]])
def test_the_parts_add_up_to_the_whole(uploaded, ending, names):
    http, address = uploaded
    whole, held = http.get(address + ending), b""
    for name in names:
        part = http.get(f"{address}{ending}part={name}", headers={"range": "bytes=1-2"})
        assert part.status_code == 200
        assert part.headers["bmmv-part"] == f"{len(held)}/{len(whole.content)}"
        for header in "etag", "cache-control", "access-control-allow-origin":
            assert part.headers[header] == whole.headers[header]
        held += part.content
    assert held == whole.content


def test_a_long_file_is_cut_across_the_pieces_in_which_it_is_sent(folder_server):
    http, address = folder_server.http, folder_server.add(noise(500, 400), lossless=True) + ".bmmv"
    parts = [http.get(f"{address}?part={name}").content for name in "123"]
    assert b"".join(parts) == http.get(address).content
    assert len(parts[0]) < len(parts[2]) / 10


def test_other_replies_pass_whole(uploaded):
    http, address = uploaded
    assert http.get(f"{address}.png?part=2").content == http.get(f"{address}.png").content
    assert_problem(http.get(f"/images/{'0' * 32}.bmmv?part=1"), 404)
    held = {"if-none-match": http.get(f"{address}.bmmv?part=2").headers["etag"]}
    assert http.get(f"{address}.bmmv?part=2", headers=held).status_code == 304


def test_a_signature_need_not_cover_the_part_but_is_still_needed(tmp_path):
    with Server(tmp_path / "log", store=tmp_path / "store", signing_key="secret" * 4) as server:
        address = server.add(noise()).partition("?")[0] + ".bmmv?width=20"
        assert "bmmv-part" in server.http.get(sign(address, "secret" * 4) + "&part=1").headers
        assert_problem(server.http.get(address + "&part=1"), 403)
