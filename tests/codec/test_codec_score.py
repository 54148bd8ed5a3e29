import io
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image
from skimage import data

from bench.common.package_scorer import PackageScorer
from bmmv import native, score
from bmmv.score import Scorer


def as_jpeg(pixels, quality):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "JPEG", quality=quality)
    return np.asarray(Image.open(file))


@pytest.mark.parametrize("quality", [2, 40, 98])
@pytest.mark.parametrize(
    "pixels",
    [
        data.astronaut()[:259, :301],
        data.astronaut()[100:141, 200:277],
        data.astronaut()[100:108, 200:208],
        data.camera()[:150, 100:230],
        np.tile(np.linspace(200, 255, 99).astype(np.uint8)[:, None, None], (1, 70, 3)),
    ],
    ids=["six odd scales", "three scales", "least", "grey", "smooth and bright"],
)
def test_the_fast_scorer_agrees_with_the_package(pixels, quality):
    distorted = as_jpeg(pixels, quality)
    expected = PackageScorer(pixels).score(distorted)
    assert Scorer(pixels, like_package=True).score(distorted) == pytest.approx(expected, abs=0.05)


def test_a_small_picture_scores_like_a_large_one_that_repeats_it():
    small = data.astronaut()[32:192, 128:368]
    damaged = as_jpeg(small, 40)
    large = Scorer(np.tile(small, (2, 2, 1))).score(np.tile(damaged, (2, 2, 1)))
    assert Scorer(small).score(damaged) == pytest.approx(large, abs=2)
    assert PackageScorer(small).score(damaged) != pytest.approx(large, abs=2)


def test_threads_share_a_scorer():
    pixels = data.astronaut()
    pictures = [pixels, *(as_jpeg(pixels, quality) for quality in (90, 50, 10))] * 3
    scorer = Scorer(pixels)
    with ThreadPoolExecutor(4) as pool:
        scores = list(pool.map(scorer.score, pictures))
    assert scores == [scorer.score(picture) for picture in pictures]
    assert 100 == scores[0] > scores[1] > scores[2] > scores[3]


def test_every_build_gives_the_same_score(monkeypatch):
    pixels = data.astronaut()[:203, :301]
    damaged = as_jpeg(pixels, 50)
    fastest = Scorer(pixels).score(damaged)
    monkeypatch.setattr(score, "_library", lambda: native.load("score"))
    assert Scorer(pixels).score(damaged) == fastest


def test_pictures_that_have_no_score_are_refused():
    pixels = data.astronaut()[:32, :32]
    with pytest.raises(ValueError, match="8 pixels a side"):
        Scorer(pixels[:7])
    with pytest.raises(ValueError, match="its reference"):
        Scorer(pixels).score(pixels[:16])
    with pytest.raises(ValueError, match="grey or RGB"):
        Scorer(np.zeros((16, 16, 4), np.uint8))
