"""Files of version 2 open to the same pixels. If this fails, mend the decoder."""

import json

import pytest
from make_files_v2 import CHECKSUMS, FOLDER, checksums

from bmmv.header import Header
from bmmv.versions import Feature

RECORDS = json.loads((FOLDER / CHECKSUMS).read_text())


def stored(name):
    return (FOLDER / f"{name}.bmmv").read_bytes()


def test_every_file_has_a_record_and_the_features_in_its_name():
    assert {path.stem for path in FOLDER.glob("*.bmmv")} == set(RECORDS)
    for name in RECORDS:
        header = Header.parse(stored(name))
        assert header.version == 2
        assert (Feature.SHARP_LAYER in header.features) == ("sharp" in name), name
        assert (Feature.DISPLAY_P3 in header.features) == ("display-p3" in name), name


@pytest.mark.parametrize("name", RECORDS)
def test_a_file_gives_exactly_the_same_pixels(name):
    assert checksums(stored(name), RECORDS[name]["prefix_bytes"]) == RECORDS[name]["sha256"]
