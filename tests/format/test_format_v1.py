"""Files of the first release open to the same pixels. If this fails, mend the decoder."""

import json

import make_files_v1
import numpy as np
import pytest
from make_files_v1 import CHECKSUMS, FOLDER, PAPER_PIXELS, checksum, views

import bmmv

RECORDS = json.loads((FOLDER / CHECKSUMS).read_text())
DEFAULT = [name for name, record in RECORDS.items() if record["method"] == "bmmv"]
PAPERS = [name for name in RECORDS if name not in DEFAULT]


def stored(name):
    return (FOLDER / f"{name}.bmmv").read_bytes()


def pictures(name):
    asked = views(stored(name), RECORDS[name]["prefix_bytes"])
    return {view: bmmv.decode(data, size=size) for view, (data, size) in asked.items()}


def test_every_file_has_a_record_and_every_method_a_file():
    assert {path.stem for path in FOLDER.glob("*.bmmv")} == set(RECORDS)
    methods = {bmmv.info(stored(name)).method for name in RECORDS}
    assert methods == {"bmmv", "bmmv-classic", "dct-speck", "sa4-vq", "hvs-dp"}


@pytest.mark.parametrize("name", DEFAULT)
def test_the_default_method_gives_exactly_the_same_pixels(name):
    checksums = {view: checksum(pixels) for view, pixels in pictures(name).items()}
    assert checksums == RECORDS[name]["sha256"]


@pytest.mark.parametrize("name", PAPERS)
def test_a_papers_method_gives_the_same_pixels_but_for_rounding(name):
    # Their transforms use NumPy and BLAS, whose last bits depend on the processor.
    with np.load(FOLDER / PAPER_PIXELS) as frozen:
        for view, pixels in pictures(name).items():
            expected = frozen[RECORDS[name]["sha256"][view]]
            assert checksum(expected) == RECORDS[name]["sha256"][view]
            assert pixels.shape == expected.shape, view
            assert np.abs(pixels.astype(int) - expected).max() <= 1, view


@pytest.mark.parametrize("use", [bmmv.decode, bmmv.info, bmmv.cut, bmmv.Decoder.feed])
@pytest.mark.parametrize("length", [5, None], ids=["nothing more", "whole"])
def test_a_newer_version_is_refused_with_advice(use, length):
    newer = (b"BMMV\3" + stored("bmmv-visual-rgb")[5:])[:length]
    arguments = [bmmv.Decoder(), newer] if use is bmmv.Decoder.feed else [newer]
    with pytest.raises(bmmv.UnsupportedError, match=r"newer format version.*upgrade"):
        use(*arguments)


def test_the_files_are_not_made_again(tmp_path, monkeypatch):
    monkeypatch.setattr(make_files_v1, "FOLDER", tmp_path)
    with pytest.raises(SystemExit, match="never made again"):
        make_files_v1.main()
    assert not list(tmp_path.iterdir())
