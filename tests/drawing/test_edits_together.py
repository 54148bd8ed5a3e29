"""Any mix of options gives a picture of the size that it states, or an error that says why not."""

import random
import re
from pathlib import Path
from urllib.parse import urlencode

import pytest
from drawing_rig import CAT, file_of, pixels_of

import bmmv
from bmmv_server import render
from bmmv_server.urls.imgix.options import IMGIX

FILES = [
    file_of(CAT[:30, :45], "jpeg"),
    file_of(CAT[:9, :1, 0]),
    file_of(CAT[:20, :14, :2]),
    file_of(CAT[:20, :30], "pdf"),
    b'<svg viewBox="0 0 30 20"><circle r="15"/></svg>',
]
OPTIONS = {name: option for name, option in IMGIX.options.items() if option.group}
del OPTIONS["palette"], OPTIONS["page"], OPTIONS["mark-base"]


def values_of(name, chance):
    schema = IMGIX.options[name].schema
    if "minimum" in schema:
        least, most = schema["minimum"], min(schema.get("maximum", 99), 150)
        return chance.choice([max(least, -150), most, 1, 2, chance.randint(int(least), most) % 30])
    return chance.choice(schema.get("enum") or schema.get("examples") or ["true"])


@pytest.mark.parametrize("seed", range(4))
def test_a_mix_of_options(tmp_path, seed):
    (tmp_path / "logo.png").write_bytes(FILES[2])
    chance, drawn = random.Random(seed), 0
    for _ in range(20):
        names = chance.sample(sorted(OPTIONS), 12) + chance.sample(["w", "h", "fit", "orient"], 3)
        names += [OPTIONS[name].needs for name in names[:12] if OPTIONS[name].needs in OPTIONS]
        query = {name: values_of(name, chance) for name in names}
        query |= chance.choice([{"fm": "png"}, {"fm": "jpg", "max_bytes": 500}, {"fm": "webp"}])
        try:
            picture = render(chance.choice(FILES), urlencode(query), source=tmp_path)
        except bmmv.OptionError:
            continue
        assert pixels_of(picture.data).shape[1::-1] == (picture.width, picture.height), query
        drawn += 1
    assert drawn > 10


def test_the_manual_names_every_option():
    docs = Path(__file__).parents[2] / "docs"
    text = (docs / "edits.md").read_text() + (docs / "imgix.md").read_text()
    named = set(re.findall(r"`([a-z_-]+)[`=]", text))
    assert {each["name"] for each in IMGIX.parameters()} - named == set()
