import itertools

import numpy as np
import pytest
from codec_pictures import MODES, block_means, photo, psnr

import bmmv

WIDE = bmmv.encode(photo(4200, 150))


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(("held", "wanted"), list(itertools.combinations(bmmv.SIZES, 2)))
def test_a_cut_and_what_it_lacks_equal_the_larger_cut(mode, held, wanted):
    data = bmmv.encode(photo(channels=4), **MODES[mode])
    small, large = bmmv.cut(data, held), bmmv.cut(data, wanted)
    lacking = bmmv.cut(data, wanted, have=held)
    assert np.array_equal(bmmv.decode(small + lacking), bmmv.decode(large))
    assert len(small) + len(lacking) < len(large) + 120


@pytest.mark.parametrize("have", [None, "1/16"])
def test_regions_that_name_the_one_before_add_up_to_the_file(have):
    cuts, held = [bmmv.cut(WIDE, have)] if have else [], None
    for left in range(0, 4200, 896):
        region = (left + 300, 0, 100, 150)
        cuts.append(bmmv.cut(WIDE, "full", region=region, have=have, have_region=held))
        held = region
    joined = b"".join(cuts)
    assert np.array_equal(bmmv.decode(joined, region=(0, 0, 4200, 150)), bmmv.decode(WIDE))
    assert len(joined) < len(WIDE) + 120 * len(cuts)


def test_an_upgrade_goes_on_from_a_decoder_that_has_drawn():
    decoder, held = bmmv.Decoder(), None
    for size in bmmv.SIZES:
        decoder.feed(bmmv.cut(WIDE, size, have=held))
        assert np.array_equal(decoder.render(), bmmv.decode(bmmv.cut(WIDE, size)))
        held = size
    assert np.array_equal(decoder.render(), bmmv.decode(WIDE))


@pytest.mark.parametrize(("size", "reduction"), [("1/256", 4), ("1/64", 3), ("1/4", 1)])
def test_a_cut_decodes_to_its_size_and_is_shorter_than_the_prefix(size, reduction):
    pixels = photo(333, 251)
    data = bmmv.encode(pixels)
    small = bmmv.cut(data, size)
    described = bmmv.info(small)
    assert (described.size, described.bytes, described.width) == (size, len(small), 333)
    assert described.stages[-1].finished == len(small)
    assert len(small) < bmmv.info(data).stages[max(0, 3 - reduction)].finished
    assert psnr(bmmv.decode(small), block_means(pixels, reduction)) > 33
    assert bmmv.cut(small, size) == small


def test_a_budget_is_filled_and_never_passed():
    data = bmmv.encode(photo())
    with pytest.raises(bmmv.BudgetError) as refusal:
        bmmv.cut(data, max_bytes=5)
    least = refusal.value.least
    for budget in [*range(least, least + 200), 1000, len(data) - 1]:
        small = bmmv.cut(data, max_bytes=budget)
        assert budget - 4 <= len(small) <= budget
        assert bmmv.decode(small).shape == photo().shape
    assert bmmv.cut(data, max_bytes=len(data) + 9) == data


@pytest.mark.parametrize("size", ["full", "1/4", "1/64", "1/1024"])
@pytest.mark.parametrize("region", [(0, 0, 1, 1), (870, 31, 60, 77), (4100, 100, 500, 500)])
@pytest.mark.parametrize("length", [900, len(WIDE)])
def test_a_region_equals_the_same_crop_of_the_whole(size, region, length):
    whole = bmmv.decode(WIDE[:length], size)
    scale = -(-4200 // whole.shape[1])
    x, y, width, height = region
    crop = whole[y // scale : -(-(y + height) // scale), x // scale : -(-(x + width) // scale)]
    assert np.array_equal(bmmv.decode(WIDE[:length], size, region), crop)


def test_a_region_cut_carries_only_its_areas():
    inside, on_border = (400, 0, 100, 100), (880, 0, 10, 10)
    cuts = [bmmv.cut(WIDE, region=region) for region in (inside, on_border)]
    assert len(cuts[0]) < len(cuts[1]) < 0.7 * len(WIDE)
    for region, small in zip((inside, on_border), cuts, strict=True):
        assert np.array_equal(bmmv.decode(small), bmmv.decode(WIDE, region=region))


def test_overlapping_cuts_add_up_in_any_order():
    cuts = [bmmv.cut(WIDE, region=(x, 0, 1500, 150)) for x in (2800, 0, 1400)]
    assert np.array_equal(bmmv.decode(b"".join(cuts), region=(0, 0, 4200, 150)), bmmv.decode(WIDE))


def test_what_a_cut_lacks_is_refused_by_name():
    with pytest.raises(bmmv.OptionError, match="larger than this cut"):
        bmmv.cut(bmmv.cut(WIDE, "1/16"), "full")
    with pytest.raises(bmmv.OptionError, match="not inside this cut"):
        bmmv.cut(bmmv.cut(WIDE, region=(0, 0, 9, 9)), region=(5, 5, 9, 9))
    with pytest.raises(bmmv.DamagedError, match="continues a cut"):
        bmmv.decode(bmmv.cut(WIDE, "full", have="1/16"))
    with pytest.raises(bmmv.DamagedError, match="another image"):
        bmmv.decode(WIDE + bmmv.encode(photo()))
