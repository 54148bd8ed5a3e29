"""Trains the entropy coder: the heats' stamps, the signs' weights and the starting chances."""

import ctypes
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit

from bench.train.observed_core import observed_core
from bench.train.photo_coder import encode_levels
from bench.train.tables import write_table
from bmmv.methods.interface import Pixels
from bmmv.options import TUNES

STAMP_SHAPE = (6, 4, 3, 3)
SIGN_CLUES = 8
LEVEL_CLASSES = 3
COEFFICIENT = np.dtype(
    [(name, "u1") for name in ("kind", "pass", "level", "significant", "weight")]
    + [("neighbours", "u1", int(np.prod(STAMP_SHAPE)))]
)
SIGN = np.dtype([("kind", "i1"), ("positive", "i1"), ("clues", "i1", SIGN_CLUES)])

TABLES = "coefficients/trained.h"
# The least heat that the second pass codes, as in model.h, and the chance that it stands for.
POSSIBLE_HEAT, POSSIBLE_CHANCE = 128, 0.1
MAX_HEAT = 8191
EVENTS_PER_FIT = 250_000

Floats = NDArray[np.float64]


class Observations(NamedTuple):
    coefficients: NDArray[np.void]
    signs: NDArray[np.void]
    bits: Floats


def train_entropy(images: Sequence[Pixels]) -> None:
    """One round. The stamps decide which pass codes what, so a second round still gains."""
    seen = observe(images)
    stamps = [fit_stamps(seen.coefficients[seen.coefficients["kind"] == k]) for k in range(4)]
    write_table(TABLES, "trained_stamps", np.reshape(stamps, (2, 2, *STAMP_SHAPE)))
    signs = [fit_signs(seen.signs[seen.signs["kind"] == kind]) for kind in range(6)]
    write_table(TABLES, "trained_signs", np.reshape(signs, (2, 3, SIGN_CLUES)))
    train_chances(images)


def train_chances(images: Sequence[Pixels]) -> None:
    bits = observe(images).bits
    # A context that one level seldom uses leans on the other levels.
    pooled = bits.sum(axis=0) + 0.5
    bits += 4 * pooled / pooled.sum(axis=-1, keepdims=True)
    logits = np.rint(8 * np.log(bits[..., 1] / bits[..., 0]))
    write_table(TABLES, "trained_logits", np.clip(logits, -56, 56).astype(np.int64))


def observe(images: Sequence[Pixels]) -> Observations:
    coefficients, signs = [], []
    with observed_core() as core:
        pixels = sum(image.shape[0] * image.shape[1] for image in images)
        ctypes.c_int32.in_dll(core, "coefficient_thinning").value = 1 + pixels // 2_500_000
        ctypes.c_int32.in_dll(core, "sign_thinning").value = 1 + pixels // 6_000_000
        count = ctypes.c_int32.in_dll(core, "context_count").value
        uses = (ctypes.c_int32 * (LEVEL_CLASSES * count)).in_dll(core, "context_uses")
        for index, image in enumerate(images):
            ctypes.memset(uses, 0, ctypes.sizeof(uses))
            budget = image.shape[0] * image.shape[1] // 8 * (1 + index % 3) // 2
            encode_levels(image, 95, budget, TUNES[index % 4 == 3])
            coefficients.append(_take(core, "coefficient", COEFFICIENT))
            signs.append(_take(core, "sign", SIGN))
        bits = np.array((ctypes.c_double * (LEVEL_CLASSES * count * 2)).in_dll(core, "bit_counts"))
    return Observations(
        np.concatenate(coefficients), np.concatenate(signs), bits.reshape(LEVEL_CLASSES, count, 2)
    )


def _take(core: ctypes.CDLL, name: str, kind: np.dtype[np.void]) -> NDArray[np.void]:
    count = ctypes.c_int32.in_dll(core, f"{name}_count")
    memory = (ctypes.c_char * (count.value * kind.itemsize)).in_dll(core, f"{name}_events")
    count.value = 0
    return np.frombuffer(bytes(memory), kind)


def fit_stamps(events: NDArray[np.void]) -> NDArray[np.int64]:
    """Fits chance = ceiling * expit(slope * log(heat + floor) + offset)."""
    events = np.random.default_rng(0).permutation(events)[:EVENTS_PER_FIT]
    used = np.flatnonzero(events["neighbours"].any(axis=0))
    counts = events["neighbours"][:, used].astype(np.float32)
    spreads = np.sqrt(np.mean(counts**2, axis=0)) + 0.02
    counts /= spreads
    found, weights = events["significant"] > 0, events["weight"].astype(np.float32)
    classes = np.minimum(events["level"], LEVEL_CLASSES) - 1

    def cost(vector: Floats) -> tuple[float, Floats]:
        ceiling, slope, floor = vector[:3].tolist()
        offsets = np.array([vector[3], 0, vector[4]], np.float32)
        heats = counts @ vector[5:].astype(np.float32) + floor / 10
        logs = np.log(heats)
        share = expit(slope * logs + offsets[classes])
        chance = ceiling * share
        nats = -weights * np.log(np.where(found, chance, 1 - chance))
        by_log_chance = weights * np.where(found, -1, chance / (1 - chance))
        by_logit = by_log_chance * (1 - share)
        by_heat = by_logit * slope / heats
        shape = [by_log_chance.sum() / ceiling, by_logit @ logs, by_heat.sum() / 10]
        by_offset = np.bincount(classes, by_logit, LEVEL_CLASSES)[[0, 2]]
        gradient = np.concatenate([shape, by_offset, by_heat @ counts])
        return float(nats.sum(dtype=float)) / len(events), gradient / len(events)

    start = np.concatenate([[0.6, 1.4, 0.3, 0, 0], 0.03 * spreads])
    bounds = [(0.6, 0.6), (0.8, 3), (0.05, 3), (-2, 2), (-2, 2)]
    bounds += [(0, 0.64 * spread) for spread in spreads]
    fit = minimize(cost, start, jac=True, bounds=bounds, options={"maxiter": 80})
    stamps = np.zeros(COEFFICIENT["neighbours"].shape, np.int64)
    # One heat should mean one chance in every kind of band, at least where the passes divide.
    ceiling, slope, floor = fit.x[:3]
    heat = (POSSIBLE_CHANCE / (ceiling - POSSIBLE_CHANCE)) ** (1 / slope) - floor / 10
    stamps[used] = np.rint(fit.x[5:] / spreads * POSSIBLE_HEAT / heat).clip(0, 255)
    if _largest_heat(stamps) > MAX_HEAT:
        raise OverflowError("the stamps can add up to more than a heat holds")
    print(f"stamps: {fit.fun / np.log(2):.4f} bits an event; shape {fit.x[:5].round(2)}")
    return stamps


def _largest_heat(stamps: NDArray[np.int64]) -> int:
    totals = stamps.reshape(STAMP_SHAPE).sum(axis=1)
    return int((totals[:-1] * np.outer([1, 2, 2], [1, 2, 2])).sum() + totals[-1].sum())


def fit_signs(events: NDArray[np.void]) -> NDArray[np.int64]:
    """Logistic regression."""
    signs = events["clues"][:EVENTS_PER_FIT].astype(np.float32)
    positive = events["positive"][:EVENTS_PER_FIT].astype(np.float32)
    curvature = signs.T @ signs / 4 + 10 * np.eye(signs.shape[1])
    weights = np.zeros(signs.shape[1], np.float32)
    for _ in range(20):
        slope = (positive - expit(signs @ weights)) @ signs - 10 * weights
        weights += np.linalg.solve(curvature, slope)
    bits = np.logaddexp(0, (1 - 2 * positive) * (signs @ weights)).mean() / np.log(2)
    print(f"signs: {bits:.4f} bits each, before any learning")
    table: NDArray[np.int64] = np.rint(weights * 128).astype(np.int64)
    return np.clip(table, -127, 127)
