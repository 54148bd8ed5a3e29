"""Trains the decoder's filters, coarsest first, since each sees the output of those before it."""

import ctypes
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray

import bmmv
from bench.train.observed_core import observed_core
from bench.train.photo_coder import encode_levels
from bench.train.tables import write_table
from bmmv.methods.default.masking import measure_cells
from bmmv.methods.default.tuning import TUNINGS, choose_parameters
from bmmv.methods.interface import Pixels
from bmmv.options import TUNES, EncodeOptions
from bmmv.sizes import size_name

TABLES = "render/trained_filters.h"
# As in filter.c.
PLACES = np.column_stack(
    [[1, -1, 0, 0, 1, -1, 1, -1, 2, -2, 0, 0], [0, 0, 1, -1, 1, 1, -1, -1, 0, 0, 2, -2]]
)
MIXTURES, CHROMA_NEIGHBOURS, LEVELS = 8, 8, 4
MIXTURE_UNIT, OUTPUT_UNIT = 64, 256

RATES = (0.03, 0.1, 0.2, 0.25, 0.35, 0.5, 1.0)
SAMPLES, ROUNDS, BATCH = 300_000, 8000, 1024
# Errors count for less in busy places, as they do to the eye. Without this the filter smooths
# texture away.
MASKING_POWER = 0.5

Floats = NDArray[np.float32]


class Samples(NamedTuple):
    """By channel and sample, in units of each channel's noise."""

    differences: Floats
    errors: Floats
    weights: Floats


def train_filters(images: Sequence[Pixels]) -> None:
    lumas = np.zeros((LEVELS, MIXTURES, len(PLACES) + 1), np.int64)
    chromas = np.zeros((LEVELS, 3 * CHROMA_NEIGHBOURS + 1), np.int64)
    for level in range(LEVELS, 0, -1):
        samples = collect(images, level)
        lumas[level - 1], corrections = fit_luma(samples)
        chromas[level - 1] = fit_chroma(samples, corrections)
        write_table(TABLES, "trained_luma_filters", lumas.reshape(LEVELS, -1))
        write_table(TABLES, "trained_chroma_filters", chromas)


def collect(images: Sequence[Pixels], level: int) -> Samples:
    random, parts, block = np.random.default_rng(level), [], 1 << level - 1
    unfaded = {name: replace(tuning, filter_plane=0) for name, tuning in TUNINGS.items()}
    with observed_core() as core, patch.dict(TUNINGS, unfaded):
        for index, image in enumerate(images):
            height, width = image.shape[0] // block, image.shape[1] // block
            whole = np.ascontiguousarray(image[: height * block, : width * block])
            options = EncodeOptions(tune=TUNES[index % 6 == 5])
            budget = int(whole.size / 24 * RATES[index % len(RATES)])
            data = encode_levels(whole, 90, budget, options.tune)
            drawn = np.zeros((height, width, 4), np.float32)
            ctypes.c_void_p.in_dll(core, "watched_picture").value = drawn.ctypes.data
            ctypes.c_int32.in_dll(core, "watched_level").value = level
            ctypes.c_int32.in_dll(core, "watched_width").value = width
            bmmv.decode(data, size=size_name(level - 1), threads=1)

            parameters, _ = choose_parameters(whole, measure_cells(whole, 1), options)
            means = whole.reshape(height, block, width, block, 3).mean(
                axis=(1, 3), dtype=np.float32
            )
            blocks = [[height // 2 - 1], [width // 2 - 1]]
            corners = 2 * random.integers(1, blocks, (2, SAMPLES // len(images) // 4))
            y, x = (corners[:, :, None] + np.array([[[0, 0, 1, 1]], [[0, 1, 0, 1]]])).reshape(2, -1)
            around = drawn[
                y[:, None] + PLACES[:, 1] * (1 - 2 * (y[:, None] & 1)),
                x[:, None] + PLACES[:, 0] * (1 - 2 * (x[:, None] & 1)),
            ]
            gains = np.array(parameters.gains, np.float32)[:, level - 1]
            noise = drawn[y, x, 3:] * 2 ** (-gains / 4)
            differences = (around[:, :, :3] - drawn[y, x, None, :3]) / noise[:, None]
            errors = ((means[y, x] - 128) @ parameters.from_rgb().T - drawn[y, x, :3]) / noise
            activity = (differences[:, :, 0] ** 2).reshape(-1, 4 * len(PLACES)).mean(axis=1)
            weights = np.repeat((1 + activity) ** -MASKING_POWER, 4)
            parts.append((differences, _centred(errors), weights / (weights @ errors**2).sum()))
    order = random.permutation(sum(len(part[0]) for part in parts) // 4)[:, None] * 4 + np.arange(4)
    differences, errors, weights = (
        np.concatenate(c)[order.ravel()] for c in zip(*parts, strict=True)
    )
    return Samples(differences.transpose(2, 0, 1).copy(), errors.T.copy(), weights / weights.mean())


def _centred(values: Floats) -> Floats:
    """Less the mean of each block of four samples, which the filter leaves alone."""
    blocks = values.reshape(len(values) // 4, 4, -1)
    centred: Floats = (blocks - blocks.mean(axis=1, keepdims=True)).reshape(values.shape)
    return centred


def fit_luma(samples: Samples) -> tuple[NDArray[np.int64], Floats]:
    """By Adam. Returns the table, and the correction that it makes to each sample."""
    random = np.random.default_rng(0)
    differences, errors, weights = samples.differences[0], samples.errors[0], samples.weights
    table = (0.15 * random.normal(size=(MIXTURES, len(PLACES) + 1))).astype(np.float32)
    units = np.array([MIXTURE_UNIT] * len(PLACES) + [OUTPUT_UNIT], np.float32)
    momentum, spread = np.zeros_like(table), np.zeros_like(table)
    for done in range(ROUNDS):
        start = random.integers(len(differences) - BATCH) // 4 * 4
        batch = slice(start, start + BATCH)
        mixtures = differences[batch] @ table[:, :-1].T
        clipped = mixtures.clip(-1, 1)
        misses = (_centred(clipped @ table[:, -1]) - errors[batch]) * weights[batch]
        inner = misses[:, None] * table[:, -1] * (mixtures == clipped)
        slope = np.column_stack([inner.T @ differences[batch], misses @ clipped])
        momentum += 0.1 * (slope - momentum)
        spread += 0.01 * (slope**2 - spread)
        table -= 2 * (1 - done / ROUNDS) / units * momentum / (np.sqrt(spread) + 1e-8)
        table = table.clip(-127 / units, 127 / units)
    whole = np.rint(table * units)
    table = whole / units
    corrections = _centred((differences @ table[:, :-1].T).clip(-1, 1) @ table[:, -1])
    _report("luma", errors, corrections, weights)
    return whole.astype(np.int64), corrections


def fit_chroma(samples: Samples, luma_corrections: Floats) -> NDArray[np.int64]:
    """By least squares."""
    guides = np.tile(samples.differences[0, :, :CHROMA_NEIGHBOURS], (2, 1))
    differences = samples.differences[1:, :, :CHROMA_NEIGHBOURS].reshape(guides.shape)
    slopes = (differences * guides).sum(axis=1) / (8 + (guides**2).sum(axis=1))
    terms = np.dstack([differences, differences.clip(-1, 1), guides * slopes[:, None]]).reshape(
        len(differences), -1
    )
    terms = np.column_stack([terms, np.tile(luma_corrections, 2) * slopes])
    errors, weights = samples.errors[1:].ravel(), np.tile(samples.weights, 2)
    # Most terms pass through one more clip, so solve again around each solution.
    inner = np.arange(terms.shape[1]) % 3 != 1
    solution = np.zeros(terms.shape[1], np.float32)

    def corrections(values: Floats) -> Floats:
        return _centred((terms @ (values * inner)).clip(-1, 1) + terms @ (values * ~inner))

    for _ in range(6):
        active = _centred(terms * (~inner | (abs(terms @ (solution * inner)) < 1)[:, None]))
        weighted = active.T * weights
        solution += np.linalg.solve(weighted @ active, weighted @ (errors - corrections(solution)))
    whole: NDArray[np.int64] = np.rint(solution * OUTPUT_UNIT).clip(-127, 127).astype(np.int64)
    _report("chroma", errors, corrections((whole / OUTPUT_UNIT).astype(np.float32)), weights)
    return whole


def _report(name: str, errors: Floats, corrections: Floats, weights: Floats) -> None:
    gain = 10 * np.log10((weights @ errors**2) / (weights @ (errors - corrections) ** 2))
    print(f"{name}: {gain:.3f} dB", flush=True)
