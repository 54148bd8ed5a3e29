"""What the first request for something costs, and a page of the list: the figures for sizing."""

import statistics
import time
from collections.abc import Sequence
from pathlib import Path

import httpx

from bench.common.report import markdown_table
from bench.serve.peers import bmmv_server
from bmmv_server.store import layout
from bmmv_server.store.records import Upload, new_stamp, sha256

_FIRST_REQUESTS = (
    ".bmmv?size=1/16",
    ".bmmv?width=400",
    ".jpg?width=400",
    ".jpg?max_bytes=8k",
    ".avif?width=400",
)
_STORE_SIZES = (1000, 100_000)
_UPLOAD_MILLISECONDS = 200


def first_requests(server: httpx.Client, photos: Sequence[Path]) -> str:
    uploads = [server.post("/images", content=p.read_bytes()).raise_for_status() for p in photos]
    described = [upload.json() for upload in uploads]
    megapixels = statistics.mean(one["width"] * one["height"] / 1e6 for one in described)
    rows = [_row("Upload and encode", uploads, [one["bytes"] for one in described])]
    for ending in _FIRST_REQUESTS:
        replies = [server.get(one["links"]["self"] + ending) for one in described]
        lengths = [len(reply.raise_for_status().content) for reply in replies]
        rows.append(_row(f"First `{ending}`", replies, lengths))
    title = f"Mean of {len(photos)} photos of {megapixels:.1f} megapixels"
    return markdown_table([title, "Time", "Bytes"], rows)


def _row(name: str, replies: list[httpx.Response], lengths: list[int]) -> list[str]:
    milliseconds = statistics.mean(reply.elapsed.total_seconds() * 1000 for reply in replies)
    return [name, f"{milliseconds:.0f} ms", f"{statistics.mean(lengths):,.0f}"]


def listing(folder: Path) -> str:
    rows = []
    for count in _STORE_SIZES:
        middle = _fill(store := folder / f"listed-{count}", count)
        with bmmv_server(store) as server:
            cells = [_page_time(server, query) for query in ({}, {"cursor": middle})]
        rows.append([f"{count:,}", *cells])
    return markdown_table(["Images in a folder", "First page of 50", "A page in the middle"], rows)


def _page_time(server: httpx.Client, query: dict[str, str]) -> str:
    times = []
    for _ in range(15):
        began = time.perf_counter()
        page = server.get("/images", params=query).raise_for_status().json()
        times.append(time.perf_counter() - began)
        if len(page["images"]) != 50:
            raise SystemExit("a page is short")
    return f"{statistics.median(times) * 1000:.1f} ms"


def _fill(store: Path, count: int) -> str:
    """Records with no pictures, written straight to the disk. Returns the middle one's cursor."""
    now, cursors = int(new_stamp(), 16), []
    for number in range(count):
        digest = sha256(b"%d" % number)
        stamp = f"{now + (number * _UPLOAD_MILLISECONDS << 16):016x}"
        upload = Upload(
            id=digest[:32],
            stamp=stamp,
            name="",
            bytes=1,
            sha256=digest,
            width=1,
            height=1,
            options={},
            encoder=1,
        )
        _write(store / layout.upload(upload.id), upload.model_dump_json())
        _write(store / layout.newest(upload.ref), "")
        cursors.append(str(upload.ref))
    _write(store / layout.INDEX_COMPLETE, "")
    return cursors[count // 2]


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
