"""The parser and the framer that all dialects share."""

from difflib import SequenceMatcher

import pytest

from bmmv import OptionError
from bmmv_server.drawing.facts import Facts
from bmmv_server.urls import images, parser
from bmmv_server.urls.iiif import recipes as iiif
from bmmv_server.urls.imgix import recipes as imgix
from bmmv_server.urls.imgix.options import IMGIX, parse_options


def test_the_work_on_stray_names_does_not_grow_with_their_number(monkeypatch):
    compared = []
    monkeypatch.setattr(
        parser, "SequenceMatcher", lambda *texts: compared.append(texts) or SequenceMatcher(*texts)
    )
    strays = [(f"x{number}", "") for number in range(2000)]
    assert images.PREVIEW.parse([*strays, ("width", "9")]) == {"width": 9}
    assert 0 < len(compared) < 200
    with pytest.raises(OptionError, match="did you mean width"):
        images.PREVIEW.parse([("v", "3"), ("widht", "9"), *strays])


def test_canonical_pairs_have_one_name_for_each_option():
    pairs = parser.pairs_of(b"width=9&ixlib=js&w64=MTUw&auto=format&or=90&h=&auto=compress&dl=")
    expected = {"w": "150", "auto": "format,compress", "orient": "90", "dl": ""}
    assert dict(IMGIX.canonical(pairs)) == expected


@pytest.mark.parametrize(("height", "width"), [(75, 113), (25, 38), (3, 5)])
def test_the_dialects_round_alike(height, width):
    facts = Facts("key", 300, 200, 3, None, 1000, "jpeg")
    recipes = (
        images.recipe_for(images.PreviewOptions(height=height), facts, ["png"]),
        imgix.recipe_for(parse_options([("h", str(height))]), facts),
        iiif.recipe_for((300, 200), "full", f",{height}", "0", "default", "png"),
    )
    assert {recipe.result_size for recipe in recipes} == {(width, height)}
