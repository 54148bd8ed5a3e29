"""Ma, Liu and Zeng: the four sizes of Lena 256² in 17,742 bits, ending at 32.84 dB."""

from bisect import bisect_left
from collections.abc import Callable
from itertools import accumulate

import numpy as np
from PIL import Image

import bmmv
from bench.papers.grey_images import decibels, decoded, opened, saved, show
from bmmv.compare.scores import psnr
from bmmv.methods import classic
from bmmv.methods.interface import Coded, Pixels, Shape
from bmmv.options import EncodeOptions
from bmmv.sizes import SIZES, STAGE_REDUCTIONS

_PAPER_BITS = (4096, 8192, 12288, 17742)
_PAPER_DECIBELS = 32.84
_BYTES = _PAPER_BITS[-1] // 8


def four_sizes(lena: Pixels) -> None:
    """The streams alone, with no header, at the paper's lengths and at our own split."""
    whole = classic.encode(lena, EncodeOptions(quality=100))
    papers = [bits // 8 for bits in _PAPER_BITS]
    budget = _BYTES
    while (ours := classic.encode(lena, EncodeOptions(max_bytes=budget))).finished[-1] < _BYTES:
        budget += _BYTES - ours.finished[-1]
    columns = [*_columns(lena, whole, papers), *_columns(lena, ours, list(ours.finished))]
    show(
        "bmmv-classic on Lena 256²: each size against the true block means",
        ["Size", "Paper's bits", "dB with them", "Our split's bits", "dB with it"],
        zip(SIZES, *columns, strict=True),
    )


def against_peers(lena: Pixels) -> None:
    def ours(max_bytes: int) -> Pixels:
        return decoded(bmmv.encode(lena, method="bmmv-classic", max_bytes=max_bytes))

    def default(max_bytes: int) -> Pixels:
        return decoded(bmmv.encode(lena, tune="psnr", max_bytes=max_bytes))

    def jpeg_2000(max_bytes: int) -> Pixels:
        ratio = [lena.size / max_bytes]
        return opened(saved(lena, "JPEG2000", irreversible=True, no_jp2=True, quality_layers=ratio))

    budgets = range(_BYTES, 8 * _BYTES, 16)

    def row(name: str, code: Callable[[int], Pixels]) -> list[str]:
        enough = bisect_left(budgets, _PAPER_DECIBELS, key=lambda n: psnr(lena, code(n)))
        return [name, decibels(lena, code(_BYTES)), f"{8 * budgets[enough]:,}"]

    rows = [row("bmmv-classic", ours), row("JPEG 2000", jpeg_2000), row("bmmv, tune=psnr", default)]
    show("Lena 256², whole files", ["Codec", "dB in 17,742 bits", "Bits for 32.84 dB"], rows)


def _columns(lena: Pixels, encoded: Coded, ends: list[int]) -> list[list[str]]:
    lengths = np.diff(ends, prepend=0)
    chunks = dict(encoded.chunks)
    streams = [chunks.get(index, b"")[:length] for index, length in enumerate(lengths)]
    scores = []
    for reduction in STAGE_REDUCTIONS:
        truth = np.asarray(Image.fromarray(lena[..., 0]).reduce(1 << reduction))[..., None]
        shown = classic.decode(Shape(*lena.shape), encoded.parameters, streams, reduction)
        scores.append(decibels(truth, shown))
    return [[f"{8 * end:,}" for end in accumulate(map(len, streams))], scores]
