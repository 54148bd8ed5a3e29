"""Pan and Sun: a smaller largest error with SA(4) than with the 9/7 wavelet, at 0.3077 bpp."""

from collections.abc import Mapping

import numpy as np

import bmmv
from bench.papers.grey_images import decibels, decoded, show
from bmmv.methods import sa4_vq
from bmmv.methods.interface import Pixels, Shape
from bmmv.methods.paper_tools import colour, wavelet97
from bmmv.methods.paper_tools.blocks import LEVELS, block_grid
from bmmv.methods.paper_tools.parameters import unpack_step
from bmmv.methods.sa4_vq import codebook
from bmmv.methods.sa4_vq.quantiser import decode_pyramid
from bmmv.options import EncodeOptions

_RATE = 0.3077
_PAPER = {"Barbara": (79.9, 92.8), "Lena": (54.1, 64.4)}
# One pixel decides a largest error, so it is measured at rates round the paper's as well.
_NEARBY = np.linspace(0.9, 1.1, 11)


def largest_errors(images: Mapping[str, Pixels]) -> None:
    rows = []
    for name, pixels in images.items():
        budgets = [int(share * _RATE * pixels.size / 8) for share in _NEARBY]
        coders = {"SA(4)": _with_multiwavelet, "9/7": _with_wavelet}
        for (transform, code), claim in zip(coders.items(), _PAPER[name], strict=True):
            pictures = [code(pixels, budget) for budget in budgets]
            errors = [np.abs(pixels.astype(int) - picture).max() for picture in pictures]
            exact = len(budgets) // 2
            ours = f"{errors[exact]}", f"{np.mean(errors):.1f}", decibels(pixels, pictures[exact])
            rows.append([name, transform, f"{claim}", *ours])
    show(
        "The largest error at 0.3077 bits a pixel, with the same vector quantiser",
        ["Image", "Transform", "Paper", "Ours", "Mean at 11 rates within 10%", "dB"],
        rows,
    )


def sharing(lena: Pixels) -> None:
    rows, columns = block_grid(Shape(*lena.shape))
    table = []
    for rate in (_RATE, 0.5, 1):
        encoded = sa4_vq.encode(lena, EncodeOptions(max_bytes=int(rate * lena.size / 8)))
        (book,) = codebook.read_streams([data for _, data in encoded.chunks[1:]], [rows * columns])
        alone = np.count_nonzero(book.indices == codebook.UNSHARED)
        table.append(
            [f"{rate}", f"{book.indices.size:,}", f"{book.words.shape[1]:,}", f"{alone:,}"]
        )
    show("Lena 512²'s codebook", ["Bits a pixel", "Vectors", "Codewords", "Used only once"], table)


def _with_multiwavelet(pixels: Pixels, max_bytes: int) -> Pixels:
    return decoded(bmmv.encode(pixels, method="sa4-vq", max_bytes=max_bytes))


def _with_wavelet(pixels: Pixels, max_bytes: int) -> Pixels:
    shape, means = Shape(*pixels.shape), colour.channel_means(pixels)
    pyramid = wavelet97.forward(colour.to_planes(pixels, means), LEVELS)
    draft = sa4_vq.draft_pyramid(pyramid, shape, means, EncodeOptions(max_bytes=max_bytes))
    _, step = unpack_step(shape, draft.parameters)
    pyramid = decode_pyramid(draft.streams, (1, *block_grid(shape)), step)
    return colour.to_pixels(wavelet97.inverse(pyramid, shape.height, shape.width, LEVELS), means)
