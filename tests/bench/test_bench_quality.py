import math
from dataclasses import replace

import pytest
from PIL import Image
from skimage import data

import bmmv
from bench.quality.__main__ import MODES, main
from bench.quality.drops import worst_drop
from bench.quality.peers import encoded_for, jpeg_prefixes
from bench.quality.prefixes import length_reaching, long_file
from bench.quality.reference import Reference, Score, mean_text
from bmmv.compare.peers import JPEG, PillowPeer


@pytest.fixture
def reference(tmp_path):
    Image.fromarray(data.astronaut()[60:156, 160:288]).save(tmp_path / "face.png")
    return Reference(tmp_path / "face.png")


def test_a_peer_is_interpolated_on_the_logarithm_of_size(reference):
    peer = replace(JPEG, settings=(10, 90))
    files = [peer.encode(reference.pixels, setting) for setting in peer.settings]
    low, high = (reference.score(peer.decode(file, 3)) for file in files)
    halfway = 8 * math.sqrt(len(files[0]) * len(files[1])) / (128 * 96)
    below, between, above = encoded_for(reference, peer, [0.1, halfway, 20])
    assert below is None
    assert between == pytest.approx([(a + b) / 2 for a, b in zip(low, high, strict=True)], abs=0.05)
    assert above == high


def test_a_peer_is_encoded_again_only_when_its_recipe_changes(reference, monkeypatch):
    scores = encoded_for(reference, JPEG, [1, 2])
    monkeypatch.delattr(PillowPeer, "encode")
    assert encoded_for(reference, JPEG, [1, 2]) == scores
    with pytest.raises(AttributeError, match="encode"):
        encoded_for(reference, replace(JPEG, options={}), [1, 2])


def test_every_prefix_of_a_progressive_jpeg_past_its_header_has_a_score(reference):
    header, *scores = jpeg_prefixes(reference, [n / 100 for n in (5, *range(20, 200, 2))])
    assert header is None
    assert None not in scores
    assert scores[-1].psnr > scores[0].psnr + 10


def test_the_length_that_reaches_a_score(reference):
    file = long_file(reference, [1])
    wanted = reference.score(bmmv.decode(file[:2000])).ssimulacra2
    length = length_reaching(reference, file, wanted)
    # On a picture this small the score does not rise steadily, so it may be reached early.
    shorter, found = (reference.score(bmmv.decode(file[:n])) for n in (length * 9 // 10, length))
    assert shorter.ssimulacra2 < wanted <= found.ssimulacra2
    assert length_reaching(reference, file, 100) is None


def test_a_slow_slide_counts_as_one_drop():
    assert worst_drop([(1, 20), (2, 25), (3, 24), (4, 23), (5, 30), (6, 28.5)]) == (2, 2, 4)
    assert worst_drop([(1, 20), (2, 25)]).decibels == 0


def test_no_mean_leaves_out_an_image():
    assert mean_text([Score(30, 50), Score(32, 60)]) == "31.00 / 55.0"
    assert mean_text([Score(30, 50), None]) == "1 of 2 fit"


def test_every_mode_reports(reference, tmp_path, capsys):
    out = tmp_path / "out"
    peers = ["jpeg2000", "jpegxl", "avif"]
    # The five judges need a larger picture, and have tests of their own.
    modes = [mode for mode in MODES if mode != "equal"]
    main([str(tmp_path), "--modes", *modes, "--rates", "1", "--peers", *peers, "--out", str(out)])
    printed = capsys.readouterr().out
    prefix = bmmv.encode(reference.pixels, max_bytes=128 * 96 * 3 // 8)[: 128 * 96 // 8]
    assert f"| Prefix of bmmv | {reference.score(bmmv.decode(prefix))} |" in printed
    cut = bmmv.cut(bmmv.encode(reference.pixels), max_bytes=1000)
    assert f"{reference.score(bmmv.decode(cut, size='full'))} |\n| Best JPEG thumbnail" in printed
    assert (
        f"| bmmv | {8 * len(bmmv.encode(reference.pixels, lossless=True)) / 128 / 96:.3f}"
        in printed
    )
    assert "| Inside, mean | +" in printed
    assert "Prefix of bmmv, tune psnr" in (out / "quality.svg").read_text()
    assert (out / "crops-face.png").exists()
