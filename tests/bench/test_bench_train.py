"""The training scripts still fit the core that they observe."""

import numpy as np
from skimage import data

from bench.train import entropy, filters, tables

PHOTOS = [data.astronaut()[100:356, 100:356], data.coffee()[100:356, 200:456]]


def test_entropy_training_finds_what_the_transform_is_known_for():
    seen = entropy.observe(PHOTOS)
    luma = seen.coefficients[seen.coefficients["kind"] == 0]
    own = entropy.fit_stamps(luma).reshape(entropy.STAMP_SHAPE)[0, 0]
    # Details in x line up along y, where their signs agree; across an edge they alternate.
    assert own[1, 0] > own[0, 1] > own[2, 2]
    signs = entropy.fit_signs(seen.signs[seen.signs["kind"] == 0])
    assert signs[0] < 0 < signs[2]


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
