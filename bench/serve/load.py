"""Requests a second and their 99th percentile, under wrk."""

import io
import re
import signal
import statistics
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import httpx
from PIL import Image

from bench.common.report import markdown_table
from bench.serve.peers import nginx, program

CONNECTIONS = 32
_ROUNDS = 3
_RANGE = {"Range": "bytes=0-7999"}
_OPTIONS = ("--latency", "--timeout=30")
_LARGE = (8000, 6000)
_LONGEST_SECONDS = 120
_MILLISECONDS = {"us": 0.001, "ms": 1, "s": 1000}


class Target(NamedTuple):
    client: httpx.Client
    path: str
    headers: dict[str, str]


class Load(NamedTuple):
    rate: float
    median_milliseconds: float
    p99_milliseconds: float


def under_load(server: httpx.Client, photo: Path, folder: Path, seconds: int) -> str:
    address = server.post("/images", content=photo.read_bytes()).json()["links"]["self"]
    (folder / "file.bmmv").write_bytes(server.get(f"{address}.bmmv").content)
    ranges = Target(server, f"{address}.bmmv", _RANGE)
    with nginx(folder) as peer:
        targets = {
            "nginx, range": Target(peer, "/file.bmmv", _RANGE),
            "bmmv, range": ranges,
            "bmmv, repeated cut": Target(server, f"{address}.bmmv?max_bytes=8k", {}),
            "bmmv, repeated JPEG preview": Target(server, f"{address}.jpg?max_bytes=8k", {}),
        }
        for client, path, headers in targets.values():
            if not 7000 <= (length := len(client.get(path, headers=headers).content)) <= 8000:
                raise SystemExit(f"{path} gave {length} bytes; put a larger photo first")
        # In turns, so that a slow spell of the machine falls on all of them.
        rounds = [
            [end_load(begin_load(t, seconds)) for t in targets.values()] for _ in range(_ROUNDS)
        ]
    loads = {
        name: Load(*map(statistics.median, zip(*runs, strict=True)))
        for name, runs in zip(targets, zip(*rounds, strict=True), strict=True)
    }
    busy, encode_seconds = _while_encoding(ranges, photo)
    loads[f"bmmv, range during two 48-megapixel uploads ({encode_seconds:.1f} s)"] = busy
    peer_rate = loads["nginx, range"].rate
    return markdown_table(
        ["8 KB replies", "Requests a second", "Against nginx", "Median", "99th percentile"],
        [
            [name, f"{rate:,.0f}", f"{rate / peer_rate:.2f}×", f"{median:.1f} ms", f"{p99:.1f} ms"]
            for name, (rate, median, p99) in loads.items()
        ],
    )


def _while_encoding(ranges: Target, photo: Path) -> tuple[Load, float]:
    def upload(quality: int) -> None:
        answer = ranges.client.post("/images", content=large, params={"quality": quality})
        if answer.status_code != 201:
            raise SystemExit(answer.text)

    large = _tiled_jpeg(photo)
    wrk, began = begin_load(ranges, _LONGEST_SECONDS), time.monotonic()
    try:
        with ThreadPoolExecutor() as pool:
            list(pool.map(upload, (79, 81)))
    finally:
        wrk.send_signal(signal.SIGINT)
    return end_load(wrk), time.monotonic() - began


def _tiled_jpeg(photo: Path) -> bytes:
    canvas, file = Image.new("RGB", _LARGE), io.BytesIO()
    with Image.open(photo) as tile:
        for x in range(0, canvas.width, tile.width):
            for y in range(0, canvas.height, tile.height):
                canvas.paste(tile, (x, y))
    canvas.save(file, "jpeg", quality=90)
    return file.getvalue()


def begin_load(target: Target, seconds: int) -> subprocess.Popen[str]:
    target.client.get(target.path, headers=target.headers).raise_for_status()
    headers = [f"--header={name}: {value}" for name, value in target.headers.items()]
    url = str(target.client.base_url.join(target.path))
    command = [program("wrk"), "-t1", f"-c{CONNECTIONS}", f"-d{seconds}", *_OPTIONS, *headers]
    return subprocess.Popen([*command, url], stdout=subprocess.PIPE, text=True)


def end_load(wrk: subprocess.Popen[str]) -> Load:
    report, _ = wrk.communicate()
    rate = re.search(r"Requests/sec:\s+([\d.]+)", report)
    times = re.findall(r"^\s+(?:50|99)%\s+([\d.]+)(us|ms|s)", report, re.MULTILINE)
    if not rate or len(times) != 2 or "Non-2xx" in report or "Socket errors" in report:
        raise SystemExit(f"some requests failed:\n{report}")
    return Load(float(rate[1]), *(float(value) * _MILLISECONDS[unit] for value, unit in times))
