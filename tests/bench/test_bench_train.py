"""The training scripts still fit the core that they observe."""

from dataclasses import replace

import numpy as np
import pytest
from skimage import data

from bench.train import classifier, entropy, filters, tables
from bench.train.savings import savings
from bench.train.weights import fit_effects
from bmmv.methods.default.tuning import TUNINGS
from bmmv.sharp.classifier import WEIGHTS, measure_blocks
from tests.format.drawn import screen

PHOTOS = [data.astronaut()[100:356, 100:356], data.coffee()[100:356, 200:456]]


@pytest.mark.release
def test_entropy_training_finds_what_the_transform_is_known_for():
    seen = entropy.observe(PHOTOS)
    luma = seen.coefficients[seen.coefficients["kind"] == 0]
    own = entropy.fit_stamps(luma).reshape(entropy.STAMP_SHAPE)[0, 0]
    # Details in x line up along y, where their signs agree; across an edge they alternate.
    assert own[1, 0] > own[0, 1] > own[2, 2]
    signs = entropy.fit_signs(seen.signs[seen.signs["kind"] == 0])
    assert signs[0] < 0 < signs[2]


@pytest.mark.release
def test_filter_training_lowers_the_error(monkeypatch):
    monkeypatch.setattr(filters, "SAMPLES", 20_000)
    monkeypatch.setattr(filters, "ROUNDS", 3000)
    samples = filters.collect(PHOTOS, 1)
    _, corrections = filters.fit_luma(samples)
    errors = samples.errors[0]
    assert samples.weights @ (errors - corrections) ** 2 < 0.99 * samples.weights @ errors**2


def test_a_table_is_rewritten_in_place(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "CORE", tmp_path)
    (tmp_path / "t.h").write_text("int a[2][2] = {{0}};\nint b[1] = {7};\n")
    tables.write_table("t.h", "a", np.array([[1, -2], [3, 4]]))
    assert (tmp_path / "t.h").read_text() == "int a[2][2] = {{1,-2},{3,4}};\nint b[1] = {7};\n"


def test_the_effects_of_knobs_are_told_apart():
    random, effects = np.random.default_rng(0), np.array([[0.02], [-0.01], [0.0]])
    results = []
    for turns in random.integers(-1, 2, (10, 8, 3)):
        both = np.vstack([turns, -turns])
        results.append((turns, both @ effects - 0.05 * (both**2).sum(axis=1, keepdims=True)))
    assert np.allclose(fit_effects(results), effects)


def test_a_tuning_that_starves_luma_loses_by_every_judge():
    present = TUNINGS["visual"]
    starved = replace(present, gains=((-8,) * 6 + (0, 0), *present.gains[1:]))
    same, worse = savings(data.astronaut()[:192, 128:320].copy(), 2500, present, [present, starved])
    assert (same == 0).all()
    assert (worse < -0.1).all()


def test_the_fitted_classifier_tells_an_unseen_photo_from_an_unseen_screen():
    lettering = screen(400, 60), screen(300, 50)
    weights = classifier.fit_weights(*map(classifier.block_terms, (PHOTOS, lettering[:1])))
    for pixels, is_photo in (data.chelsea(), True), (lettering[1], False):
        traits = measure_blocks(pixels, 1)
        sums = traits.weighted_sum(weights)[traits.contrast >= 8]
        assert np.mean((sums > 0) == is_photo) > 0.9
        # The terms that are fitted are those that the encoder adds up, but for its rounding.
        terms = classifier.block_terms([pixels])
        assert (
            np.abs(terms @ WEIGHTS - traits.weighted_sum(WEIGHTS)[traits.contrast >= 8]).max() < 2
        )
