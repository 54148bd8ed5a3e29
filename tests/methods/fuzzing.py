"""Damages the papers' files behind a valid header, and decodes them.

python -m tests.methods.fuzzing SECONDS [FIRST_SEED]
"""

import random
import sys
import time
import warnings
from functools import cache
from itertools import count

import numpy as np

import bmmv
from bmmv.container import Chunk, write_part
from bmmv.header import Header
from bmmv.methods import paper_method
from bmmv.methods.interface import Shape
from bmmv.options import EncodeOptions
from tests.methods.samples import PAPER_METHODS, portrait


def as_file(method, shape, parameters, streams):
    chunks = [Chunk(index, 0, stream) for index, stream in enumerate(streams)]
    marks = [sum(map(len, streams))] * 4
    return write_part(Header(shape, method, parameters), chunks, marks, marks)


@cache
def specimen(method, variant):
    """The shape, parameters and streams of a good file."""
    pixels = np.atleast_3d(portrait(17 + 5 * variant, 40 - 3 * variant, variant % 4 + 1))
    roi = (2, 3, 9, 9) if variant % 3 == 0 and method == "hvs-dp" else None
    options = EncodeOptions(quality=(20, 60, 95)[variant % 3], roi=roi)
    encoded = paper_method(method).encode(pixels, options)
    streams = [dict(encoded.chunks).get(index, b"") for index in range(4)]
    return Shape(*pixels.shape), encoded.parameters, streams


def damaged(data, rng):
    at = int(len(data) * rng.random() ** 2)  # counts and tables stand early
    filler = bytes([rng.choice((0, 0x7F, 0x80, 0xFF))]) * rng.choice((1, 2, 5, 200))
    return rng.choice(
        [
            data[:at],
            data[:at] + data[at + rng.randint(1, 4) :],
            data[:at] + rng.randbytes(rng.choice((1, 8, 300))) + data[at:],
            data[:at] + filler + data[at + len(filler) :],
            data[:at] + rng.randbytes(1) + data[at + 1 :],
            data[:at]
            + bytes(b ^ 1 << rng.randrange(8) for b in data[at : at + 1])
            + data[at + 1 :],
        ]
    )


def try_seed(method, seed):
    """True for a picture and False for a refusal. Anything else raises."""
    rng = random.Random(seed)
    shape, parameters, streams = specimen(method, rng.randrange(8))
    streams = [damaged(stream, rng) if rng.random() < 0.4 else stream for stream in streams]
    if rng.random() < 0.2:
        parameters = damaged(parameters, rng)[:128]
    if rng.random() < 0.2:
        shape = shape._replace(height=rng.randint(1, 99), width=rng.randint(1, 99))
    if rng.random() < 0.05:
        rng.shuffle(streams)
    reduction = rng.choice((0, 0, 0, 1, 2, 3))
    file = as_file(method, shape, parameters, streams)
    try:
        with warnings.catch_warnings(action="error"):
            shown = bmmv.decode(file, size=bmmv.SIZES[3 - reduction])
    except bmmv.Error:
        return False
    expected = -(-shape.height >> reduction), -(-shape.width >> reduction), shape.channels
    assert np.atleast_3d(shown).shape == expected
    return True


def main(seconds, first_seed=0):
    slowest = 0
    for seed in count(first_seed):
        for method in PAPER_METHODS:
            start = time.process_time()
            try:
                try_seed(method, seed)
            except Exception as fault:
                fault.add_note(f"method {method}, seed {seed}")
                raise
            slowest = max(slowest, time.process_time() - start)
        if time.process_time() > seconds:
            print(f"{seed + 1 - first_seed} files of each method; the slowest took {slowest:.2f} s")
            return


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
