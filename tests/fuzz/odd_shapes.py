"""Encodes awkward pictures with the library in a folder, since its loops run into padding.

python -m tests.fuzz.odd_shapes FOLDER COUNT
"""

import random
import sys
from pathlib import Path

import numpy as np

import bmmv
from bmmv import native
from tests.format.drawn import screen
from tests.fuzz.specimens import picture

EDGES = (127, 128, 129, 255, 256, 257, 1023, 1024, 1025, 2049)


def any_picture(rng):
    long = rng.choice(EDGES) if rng.random() < 0.2 else rng.randint(1, 70)
    sides = rng.sample([long, rng.randint(1, rng.choice((3, 3, 18, 2 + 6000 // long)))], 2)
    shape = (*sides, rng.randint(1, 4))
    noise = np.random.default_rng(rng.getrandbits(32)).integers(0, 256, shape, np.uint8)
    y, x, channel = np.indices(shape)
    checks = ((x >> rng.randrange(4)) + (y >> rng.randrange(4)) + channel) % 2 * 255
    flat = np.full(shape, rng.choice((0, 255)))
    kinds = [picture(*shape), screen(shape[1], shape[0], shape[2]), noise, noise // 128 * 255]
    return rng.choice([*kinds, checks, flat]).astype(np.uint8)


def try_seed(seed):
    rng = random.Random(seed)
    pixels = any_picture(rng)
    height, width, channels = pixels.shape
    tune = rng.choice(("visual", "psnr"))
    options = rng.choice(
        [
            {"lossless": True},
            {"quality": rng.choice((1, 50, 80, 100)), "tune": tune},
            {"max_bytes": rng.randint(90, 2000), "tune": tune},
        ]
    )
    if rng.random() < 0.3:
        options["roi"] = (rng.randrange(width), rng.randrange(height), 9, 9)
    decoder = bmmv.Decoder()
    decoder.feed(bmmv.encode(pixels, **options))
    decoder.finish()
    decoder.render(rng.choice(bmmv.SIZES))
    shown = np.atleast_3d(decoder.render())
    assert shown.shape == pixels.shape
    if "lossless" in options:
        visible = pixels[:, :, -1] > 0 if channels % 2 == 0 else ...
        assert np.array_equal(shown[visible], pixels[visible])


def main(folder, count):
    native._FOLDER = Path(folder)
    for seed in range(int(count)):
        print(f"\rencoding seed {seed}", end="", flush=True)
        try_seed(seed)
    assert Path(native.core()._name).parent == Path(folder)
    print()


if __name__ == "__main__":
    main(*sys.argv[1:])
