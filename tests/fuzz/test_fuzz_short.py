"""Short seeded runs of each fuzzer. For a long one: `python -m tests.fuzz MINUTES`."""

import pytest

from tests.fuzz import container, sanitized


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sanitized")
    # Without forced inlining, the core compiles in half the time.
    sanitized.build(folder, ["-O0", "-Dalways_inline=unused"])
    return folder


def test_the_c_decoder_takes_damage_and_pieces_and_regions_agree(built):
    sanitized.fuzz_decoder(built, "-seed=1", "-runs=400")


def test_the_web_assembly_heap_holds_and_a_failed_allocation_leaks_nothing(built):
    sanitized.fuzz_decoder(built, "-seed=2", "-runs=150", fuzzer="heap-fuzzer")


def test_the_encoder_stays_inside_its_memory(built):
    sanitized.encode_odd_shapes(built, 60)


def test_a_damaged_container_gives_a_picture_or_a_refusal():
    pictures = sum(map(container.try_seed, range(1000)))
    assert 100 < pictures < 900
