import json
import shutil

from make_store_v1 import EXPECTED, STORE, checksums
from serving import run_bmmv


def test_a_store_of_the_first_release_opens(start, tmp_path):
    queued, *others = json.loads(EXPECTED.read_text("utf-8"))
    assert [image["description"]["status"] for image in others] == ["failed", *["ready"] * 3]
    server = start(store=shutil.copytree(STORE, tmp_path / "copy"))

    resumed = server.finished(queued["description"]["links"]["self"])
    assert (queued["description"]["status"], resumed["status"]) == ("queued", "ready")
    first, *listed = server.http.get("/images").json()["images"]
    assert first == resumed
    for description, expected in zip(listed, others, strict=True):
        # A later release may add fields.
        assert expected["description"].items() <= description.items()
        assert checksums(server, description) == expected["sha256"]
    assert run_bmmv("verify", "--dry-run", tmp_path / "copy").returncode == 0
