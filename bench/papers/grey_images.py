"""Reads, writes and scores the grey images on which the papers' claims are measured."""

import io
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from PIL import Image

import bmmv
from bench.common.report import markdown_table
from bmmv.compare.scores import psnr
from bmmv.methods.interface import Pixels


def load_grey(path: Path) -> Pixels:
    if not path.is_file():
        raise SystemExit(f"{path} is missing")
    return opened(path.read_bytes())


def opened(data: bytes) -> Pixels:
    with Image.open(io.BytesIO(data)) as image:
        return np.atleast_3d(np.asarray(image.convert("L")))


def decoded(data: bytes) -> Pixels:
    return np.atleast_3d(bmmv.decode(data))


def decibels(original: Pixels, shown: Pixels) -> str:
    return f"{psnr(original, shown):.2f}"


def saved(pixels: Pixels, format_name: str, **settings: object) -> bytes:
    file = io.BytesIO()
    Image.fromarray(pixels[..., 0]).save(file, format_name, **settings)
    return file.getvalue()


def jpeg_within(pixels: Pixels, max_bytes: int) -> bytes:
    """The best JPEG that fits, with optimised Huffman tables."""

    def jpeg(quality: int) -> bytes:
        return saved(pixels, "JPEG", quality=quality, optimize=True)

    return jpeg(bisect_right(range(1, 101), max_bytes, key=lambda quality: len(jpeg(quality))))


def show(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n{title}\n\n{markdown_table(header, rows)}", flush=True)
