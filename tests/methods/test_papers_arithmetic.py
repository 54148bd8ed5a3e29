import numpy as np
import pytest

from bmmv.methods.paper_tools.arithmetic import (
    SymbolDecoder,
    SymbolEncoder,
    signed_symbols,
    signed_values,
)


def coded(symbols, contexts=0, **options):
    encoder = SymbolEncoder()
    encoder.write(symbols, contexts, **options)
    return encoder.finish()


@pytest.mark.parametrize("bits", [1, 2, 5, 28])
def test_symbols_come_back(bits):
    rng = np.random.default_rng(bits)
    for count in [*range(40), 20_000]:
        symbols = rng.integers(1 << bits, size=count) >> rng.integers(bits, size=count)
        contexts = rng.integers(256, size=count)
        decoder = SymbolDecoder(coded(symbols, contexts, bits=bits))
        assert decoder.read(count, contexts, bits).tolist() == symbols.tolist()
        assert not decoder.ended


def test_every_prefix_yields_right_symbols_and_no_wrong_one():
    symbols = np.random.default_rng(1).geometric(0.3, 600)
    stream = coded(symbols)
    held = []
    for length in range(len(stream) + 1):
        decoder = SymbolDecoder(stream[:length])
        read = decoder.read(len(symbols), 0)
        held.append(np.count_nonzero(read))
        assert read[: held[-1]].tolist() == symbols[: held[-1]].tolist()
        assert decoder.ended == (length < len(stream))
    assert held == sorted(held)
    assert held[len(stream) // 2] > 270


def test_the_length_is_near_the_entropy_and_contexts_are_kept_apart():
    rng = np.random.default_rng(2)
    contexts = rng.integers(2, size=50_000)
    symbols = (rng.random(len(contexts)) < 0.05) ^ contexts
    entropy = -(0.05 * np.log2(0.05) + 0.95 * np.log2(0.95)) * len(symbols) / 8
    assert len(coded(symbols, contexts, bits=1)) == pytest.approx(entropy, rel=0.04)


def test_signs_ride_in_the_lowest_bit():
    values = np.array([0, 1, -1, 2, -7], np.int32)
    assert signed_symbols(values).tolist() == [0, 2, 3, 4, 15]
    assert signed_values(signed_symbols(values)).tolist() == values.tolist()
