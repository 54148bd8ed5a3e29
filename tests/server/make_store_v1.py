"""Makes store_v1/, a store as the first release wrote it, and store_v1.json, what it must show.

Every later release must open that store, so it is never made again after the release. A new
version of the store gets a folder of its own.
"""

import hashlib
import io
import json
import shutil
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from serving import Faults, Server, eventually
from uploadable import half_transparent, opened, saved

STORE = Path(__file__).with_name("store_v1")
EXPECTED = STORE.with_suffix(".json")


def checksums(server, description):
    """Of everything that an image's addresses must give for ever."""
    address = description["links"]["self"]
    contents = {"original": server.http.get(f"{address}/original").content}
    if not description["links"]["original"]:
        del contents["original"]
    if description["status"] == "ready":
        for ending in (".bmmv", ".bmmv?size=1/16", ".bmmv?size=full&have=1/16"):
            contents[ending] = server.http.get(address + ending).raise_for_status().content
        for ending in (".png", ".png?size=1/16"):
            contents[f"pixels of {ending}"] = opened(server.http.get(address + ending)).tobytes()
    return {name: hashlib.sha256(content).hexdigest() for name, content in contents.items()}


def _rings(phase):
    y, x = np.mgrid[:40, :56]
    waves = [np.cos(np.hypot(x - 20, y - 15) / step + phase) for step in (2, 3, 5)]
    return (127 + 120 * np.stack(waves, axis=-1)).astype(np.uint8)


def _animation():
    first, second = (Image.fromarray(_rings(phase)[..., 0]) for phase in (1, 2))
    first.save(file := io.BytesIO(), "gif", save_all=True, append_images=[second])
    return file.getvalue()


def _fill(folder):
    store, faults = folder / "store", Faults(folder)
    with Server(folder / "log", store=store, keep_originals=False) as server:
        server.add(_animation(), name="dropped.gif", max_bytes=600, roi="8,8,16,16")
    with Server(folder / "log", store=store, **faults.variables) as server:
        server.add(saved(_rings(0), "jpeg"), name="кольца.jpg")
        server.add(half_transparent(), name="lossless.png", lossless=True)
        server.finished(server.add(saved(_rings(3)), wait=False, name="failed.png", max_bytes=3))
        eventually(lambda: server.metric("bmmv_queue_depth") == 0)
        with faults.holding() as begun:
            server.add(saved(_rings(4), "jpeg"), wait=False, name="queued.jpg", quality=50)
            begun()
            images = server.http.get("/images").json()["images"]
            expected = [{"description": one, "sha256": checksums(server, one)} for one in images]
            server.kill()
    return store, expected


def main():
    if STORE.exists():
        raise SystemExit(f"{STORE} exists, and a released store is never made again")
    with tempfile.TemporaryDirectory() as folder:
        store, expected = _fill(Path(folder))
        shutil.copytree(store, STORE, ignore=shutil.ignore_patterns("tmp"))
    EXPECTED.write_text(json.dumps(expected, indent=1, ensure_ascii=False) + "\n", "utf-8")


if __name__ == "__main__":
    main()
