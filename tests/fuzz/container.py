"""Damages files, and gives them to every function that reads one."""

import random
import warnings
import zlib
from contextlib import suppress
from dataclasses import replace

import numpy as np

import bmmv
from bmmv.header import Header, number
from bmmv.methods.interface import Shape
from bmmv.sizes import MAX_REDUCTION, MAX_SIDE, size_name
from tests.fuzz.specimens import specimens
from tests.methods.fuzzing import damaged

MAX_PIXELS = 40_000


def part(header, body=b""):
    """A good header before any bytes."""
    marks = (len(body),) * 4
    return replace(header, chunks_start=0, ends=marks, finished=marks).pack() + body


def with_checksum_repaired(file):
    length = file[5] if len(file) > 5 else 0
    if not 10 <= length <= len(file):
        return file
    checked = file[: length - 4]
    return checked + zlib.crc32(checked).to_bytes(4, "little") + file[length:]


def with_other_claims(file, rng):
    header = Header.parse(file)
    sides = (1, 2, 9, 130, 1025, 2049, 65535, MAX_SIDE)
    shape = Shape(rng.choice(sides), rng.choice(sides), header.shape.channels)
    claims = rng.choice(
        [
            {"shape": shape, "region": None},
            {"method": rng.choice(bmmv.METHODS)},
            {"reduction": rng.randint(0, MAX_REDUCTION)},
            {"parameters": damaged(header.parameters, rng)[:128]},
        ]
    )
    body = file[header.chunks_start :]
    if rng.random() < 0.3:
        body = b"".join(number(rng.randrange(rng.choice((4, 12, 40)))) for _ in range(60))
    return part(replace(header, **claims), body)


def damaged_file(rng):
    file = good = rng.choice(specimens())
    if rng.random() < 0.4:
        file = with_other_claims(file, rng)
    for _ in range(rng.choice((0, 1, 1, 2, 6))):
        file = damaged(file, rng)
    if rng.random() < 0.9:
        file = with_checksum_repaired(file)
    return rng.choice([file] * 5 + [good + file, file + good, file + file])


def any_size(rng):
    return rng.choice([None, rng.choice(bmmv.SIZES), size_name(rng.randint(0, MAX_REDUCTION))])


def any_view(rng):
    corner = [rng.randrange(rng.choice((1, 1, 4, 1100))) for _ in range(2)]
    sides = [rng.choice((1, 3, 50, MAX_SIDE)) for _ in range(2)]
    return {"size": any_size(rng), "region": rng.choice([None, (*corner, *sides)])}


def or_refusal(function, *arguments, **options):
    with suppress(bmmv.Error):
        return function(*arguments, **options)


def check_pieces(file, rng):
    view = any_view(rng)
    expected = or_refusal(bmmv.decode, file, max_pixels=MAX_PIXELS, **view)
    decoder = bmmv.Decoder(max_pixels=MAX_PIXELS)
    stops = sorted(rng.randint(0, len(file)) for _ in range(rng.randrange(4)))
    for start, stop in zip([0, *stops], [*stops, len(file)], strict=True):
        or_refusal(decoder.feed, file[start:stop])
        or_refusal(lambda: decoder.info)
        or_refusal(decoder.render, **any_view(rng))
    if expected is not None:
        assert np.array_equal(decoder.render(**view), expected)
    return expected is not None


def check_cut(file, rng):
    budget = rng.choice([None, rng.randint(1, 80), rng.randint(1, 3000)])
    have = rng.choice([None, any_size(rng)])
    options = any_view(rng) | {"max_bytes": budget, "have": have}
    cut = or_refusal(bmmv.cut, file, **options)
    if cut is None or not any(options.values()):
        return
    assert bmmv.info(cut).bytes == len(cut) <= (budget or len(cut))
    if have is None:
        # However damaged its streams, the framing of a cut is good.
        bmmv.cut(cut)


def try_seed(seed):
    """True for a picture and False for a refusal. Anything else raises."""
    rng = random.Random(seed)
    file = damaged_file(rng)
    try:
        with warnings.catch_warnings(action="error"):
            or_refusal(bmmv.info, file)
            check_cut(file, rng)
            return check_pieces(file, rng)
    except Exception as fault:
        fault.add_note(f"seed {seed}")
        raise
