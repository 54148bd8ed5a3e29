from itertools import product

import numpy as np
import pytest

import bmmv
from bmmv.methods.hvs_dp import Drafter, huffman, programme, statistics, streams, weights
from bmmv.options import EncodeOptions
from tests.methods.samples import portrait, psnr


@pytest.mark.parametrize("seed", range(5))
def test_the_dynamic_programme_matches_brute_force_at_every_budget(seed):
    rng = np.random.default_rng(seed)
    rates, errors = rng.integers(9, size=(5, 4), dtype=np.int32), rng.random((5, 4))
    rates[:, 2] = 0
    positions = np.arange(5)
    tables = np.array(list(product(range(4), repeat=5)))
    total_rates, total_errors = rates[positions, tables].sum(1), errors[positions, tables].sum(1)
    for budget in range(42):
        table = programme.least_distortion(rates, errors, budget)
        assert rates[positions, table].sum() <= budget
        least = total_errors[total_rates <= budget].min()
        assert errors[positions, table].sum() == pytest.approx(least)


def test_the_histogram_gives_the_entropy_and_error_of_really_quantising():
    coefficients = np.round(np.random.default_rng(0).laplace(0, 25, 3000), 1)
    bits, errors = statistics.costs(coefficients)
    for index, step in enumerate(statistics.STEPS):
        quantised = statistics.quantise(coefficients, step)
        counts = np.unique(quantised, return_counts=True)[1]
        assert bits[index] == pytest.approx(np.sum(counts * np.log2(3000 / counts)))
        assert errors[index] == pytest.approx(np.sum((coefficients - step * quantised) ** 2))


def test_a_single_block_is_not_taken_to_be_free():
    bits, _ = statistics.costs(np.array([127.0]))
    assert bits[1] == 7


def test_the_weights_are_the_papers_matrix():
    matrix = weights.position_weights("visual")
    matrix *= 0.306685 / matrix[0, 0]
    assert matrix[1] == pytest.approx([0.281492] * 2 + [0.243702] * 2 + [0.168122] * 4)
    assert matrix[:, 3] == pytest.approx([0.243702] * 4 + [0.168122] * 4)
    assert np.all(weights.position_weights("psnr") == 1)


def test_huffman_codes_of_a_small_case():
    magnitudes = np.array([1, 1, 2, 1, 3, 1, 2, 17], np.int32)
    lengths = huffman.code_lengths(magnitudes)
    assert {symbol: n for symbol, n in enumerate(lengths) if n} == {1: 1, 2: 2, 3: 3, 16: 3}
    bits = "0 0 10 0 110 0 10 111 1 0"  # 17 is the symbol of 16 and one extra bit; then padding
    assert huffman.pack([(magnitudes, lengths)]) == int(bits.replace(" ", ""), 2).to_bytes(2)


def test_huffman_codes_stay_short_and_every_prefix_gives_what_it_holds():
    doubling = np.repeat(np.arange(1, 19) ** 3, 2 ** np.arange(18) // 2 + 1).astype(np.int32)
    lengths = huffman.code_lengths(doubling)
    assert lengths.max() == huffman.MAX_CODE_BITS
    magnitudes = np.unique(doubling)[1:]
    data = huffman.pack([(magnitudes, lengths)])
    for length in range(len(data) + 1):
        read = huffman.Reader(data[:length]).read(len(magnitudes), lengths)
        held = np.count_nonzero(read > 1)
        assert read[:held].tolist() == magnitudes[:held].tolist()
    assert held == len(magnitudes)


@pytest.mark.parametrize("by_runs", [False, True])
@pytest.mark.parametrize("spread", [0.01, 0.3, 3000])
def test_both_significance_codes_are_exact(by_runs, spread):
    rng = np.random.default_rng(3)
    quantised = np.rint(rng.laplace(0, spread, (2, 24, 32))).astype(np.int32)
    table = rng.integers(256, size=(2, 8, 8), dtype=np.int32)
    read, read_table = streams.read(streams.write(quantised, table, by_runs), (2, 24, 32), by_runs)
    assert np.array_equal(read, quantised)
    assert np.array_equal(read_table, table)


def test_a_region_of_interest_is_sharper_at_the_cost_of_the_rest():
    pixels, inside = portrait(192, 192), np.s_[60:100, 50:90]
    plain, favoured = (
        bmmv.decode(bmmv.encode(pixels, method="hvs-dp", max_bytes=3000, roi=roi))
        for roi in (None, (50, 60, 40, 40))
    )
    assert psnr(pixels[inside], favoured[inside]) > psnr(pixels[inside], plain[inside]) + 4
    assert psnr(pixels, plain) > psnr(pixels, favoured) > psnr(pixels, plain) - 3


def test_visual_weights_move_bytes_from_the_finest_level_to_the_coarser():
    visual, flat = (
        bmmv.encode(portrait(192, 192), method="hvs-dp", max_bytes=12000, tune=tune)
        for tune in ("visual", "psnr")
    )
    assert bmmv.info(visual).stages[2].finished > 1.02 * bmmv.info(flat).stages[2].finished


def test_low_rates_use_zerotrees_and_high_rates_use_runs():
    drafter = Drafter(portrait(), EncodeOptions())
    assert drafter.draft(4000).parameters == drafter.parameters(by_runs=False)
    assert drafter.draft(80000).parameters == drafter.parameters(by_runs=True)
