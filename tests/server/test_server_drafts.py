"""A quick picture first, and the final one for those who come later."""

import pytest
from serving import eventually, run_bmmv
from uploadable import photo

CHROME = {"accept": "image/avif,image/webp,*/*"}


@pytest.mark.parametrize("query", ["w=90&auto=format", "w=90&auto=format&q=70"])
def test_a_draft_is_marked_and_is_replaced_once_it_is_asked_for_again(source_server, query):
    def fetch(**headers):
        return source_server.http.get(f"/i/drafted.png?{query}", headers=CHROME | headers)

    (source_server.source / "drafted.png").write_bytes(photo())
    draft = fetch(range="bytes=10-19")
    assert (draft.status_code, draft.headers["bmmv-draft"]) == (200, "1")
    final = eventually(lambda: "bmmv-draft" not in (response := fetch()).headers and response)
    assert final.headers["etag"] != draft.headers["etag"]
    assert fetch(range="bytes=10-", **{"if-range": draft.headers["etag"]}).content == final.content
    assert fetch(**{"if-none-match": draft.headers["etag"]}).content == final.content


def test_warming_makes_the_final_pictures(start, tmp_path):
    (photos := tmp_path / "photos").mkdir()
    (photos / "a.png").write_bytes(photo())
    done = run_bmmv("warm", photos, "--widths", 60, cache_dir=tmp_path / "cache")
    assert done.stdout == "images: 1, pictures: 2, failed: 0\n", done.stderr
    server = start(source=photos, max_age=86_400)
    warmed, cold = (
        server.http.get(f"/i/a.png?auto=format&w={w}", headers=CHROME) for w in (60, 61)
    )
    assert ("bmmv-draft" in warmed.headers, server.metric("bmmv_cache_misses_total")) == (False, 1)
    assert cold.headers["cache-control"] == "public, max-age=5"
