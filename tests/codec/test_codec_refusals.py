import pickle

import pytest
from codec_pictures import photo

import bmmv

DATA = bmmv.encode(photo())


def test_any_flipped_header_bit_is_refused():
    for bit in range(8 * bmmv.info(DATA).header_bytes):
        damaged = bytearray(DATA)
        damaged[bit // 8] ^= 1 << bit % 8
        with pytest.raises((bmmv.DamagedError, bmmv.UnsupportedError)):
            bmmv.decode(damaged)


@pytest.mark.parametrize("use", [bmmv.decode, bmmv.info, bmmv.cut])
@pytest.mark.parametrize(
    ("data", "kind", "cause"),
    [
        (b"", bmmv.TruncatedError, "too few bytes"),
        (DATA[:20], bmmv.TruncatedError, "too few bytes"),
        (b"\x89PNG" + DATA, bmmv.UnsupportedError, "not a .bmmv file"),
        (b"BMMV\x03", bmmv.UnsupportedError, "newer format version"),
        ("photo.bmmv", bmmv.OptionError, "bytes, not str"),
    ],
)
def test_what_is_no_file_is_refused_with_its_cause(use, data, kind, cause):
    with pytest.raises(kind, match=cause):
        use(data)


def test_what_came_before_damage_can_still_be_drawn():
    decoder = bmmv.Decoder()
    with pytest.raises(bmmv.DamagedError):
        decoder.feed(DATA + b"junk")
    assert (decoder.render() == bmmv.decode(DATA)).all()


def test_limits_and_bad_choices_are_named():
    with pytest.raises(bmmv.LimitError, match="160x120 pixels, over the limit of 100"):
        bmmv.decode(DATA, max_pixels=100)
    with pytest.raises(bmmv.OptionError, match="size must be one of"):
        bmmv.decode(DATA, size="1/8")
    with pytest.raises(bmmv.OptionError, match="outside the 160x120 picture"):
        bmmv.decode(DATA, region=(160, 0, 1, 1))
    with pytest.raises(bmmv.OptionError, match=r"roi .* is outside"):
        bmmv.encode(photo(), roi=(0, 120, 1, 1))


def test_a_budget_too_small_names_one_that_works():
    with pytest.raises(bmmv.BudgetError) as refusal:
        bmmv.encode(photo(), max_bytes=3)
    least = pickle.loads(pickle.dumps(refusal.value)).least
    assert len(bmmv.encode(photo(), max_bytes=least)) == least
