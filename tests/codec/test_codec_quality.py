"""What `quality`, a longer prefix and a `finished` size promise."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from codec_pictures import block_means, psnr
from PIL import Image, ImageOps
from skimage import data as samples

import bmmv
from bmmv.encoder import encode_pixels
from bmmv.options import EncodeOptions
from bmmv.score import Scorer

PHOTOS = ("astronaut", "coffee", "chelsea", "rocket", "camera", "immunohistochemistry")


@cache
def sample(name, size=None):
    pixels = getattr(samples, name)()
    if size:
        pixels = np.asarray(ImageOps.fit(Image.fromarray(pixels), size, Image.Resampling.LANCZOS))
    return pixels


def score(pixels, **options):
    return Scorer(pixels).score(bmmv.decode(bmmv.encode(pixels, **options)))


@pytest.mark.parametrize("tune", ["visual", "psnr"])
@pytest.mark.parametrize("name", PHOTOS)
def test_quality_80_scores_near_80(name, tune):
    assert score(sample(name), quality=80, tune=tune) == pytest.approx(80, abs=4)


def test_quality_50_looks_alike_from_photo_to_photo():
    scores = [score(sample(name), quality=50) for name in PHOTOS]
    assert np.mean(scores) == pytest.approx(50, abs=4)
    assert np.std(scores) < 5


@pytest.mark.parametrize("size", [(240, 160), (400, 260)])
@pytest.mark.parametrize("name", PHOTOS)
def test_a_rendition_scores_within_5_of_75(name, size):
    assert score(sample(name, size), quality=75) == pytest.approx(75, abs=5)


@pytest.mark.parametrize("name", ["astronaut", "coffee", "rocket"])
def test_a_longer_prefix_of_a_default_file_never_looks_clearly_worse(name):
    pixels = sample(name, (360, 240))
    data, scorer = bmmv.encode(pixels), Scorer(pixels)
    decoder, seen = bmmv.Decoder(), []
    for start, stop in pairwise([0, *np.geomspace(300, len(data), 70).round().astype(int)]):
        decoder.feed(data[start:stop])
        picture = decoder.render()
        seen.append((scorer.score(picture), psnr(picture, pixels)))
    points, decibels = (np.maximum.accumulate(seen) - seen).max(axis=0)
    assert points < 1
    # The filter fades out near the end, which costs up to a third of a decibel.
    assert decibels < 0.5


def test_encoder_2_has_a_higher_psnr_than_encoder_1_at_the_same_length():
    def decibels(pixels, encoder):
        data = encode_pixels(pixels, EncodeOptions(max_bytes=8000), encoder=encoder)
        return psnr(bmmv.decode(data), pixels)

    gains = [decibels(sample(name), 2) - decibels(sample(name), 1) for name in PHOTOS[:4]]
    assert np.mean(gains) > 0.1


def test_colour_that_goes_with_brightness_costs_little():
    grey = sample("camera", (256, 256))
    tinted = np.rint(grey[:, :, None] * [1, 0.7, 0.5]).astype(np.uint8)
    luma = np.rint(tinted @ [0.29, 0.585, 0.125]).astype(np.uint8)
    alone, coloured = (bmmv.decode(bmmv.encode(p, max_bytes=3000)) for p in (luma, tinted))
    assert psnr(coloured @ [0.29, 0.585, 0.125], luma) > psnr(alone, luma) - 0.2


@pytest.mark.parametrize(
    "pixels",
    [sample("coffee"), sample("coffee", (1500, 1000)), sample("rocket", (1200, 800))],
    ids=["sharp", "smooth", "smooth sky"],
)
def test_a_finished_size_is_as_good_as_the_whole(pixels):
    data = bmmv.encode(pixels)
    whole = psnr(bmmv.decode(data), pixels)
    for stage, reduction in zip(bmmv.info(data).stages, (3, 2, 1, 0), strict=True):
        picture = bmmv.decode(data[: stage.finished], stage.size)
        # The marks are estimates, good to 1 dB.
        assert psnr(picture, block_means(pixels, reduction)) > whole - 1
