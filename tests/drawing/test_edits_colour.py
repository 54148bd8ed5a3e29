"""Light, colour, effects and palettes."""

import json

import numpy as np
import pytest
from drawing_rig import CAT, edited, file_of, flat

from bmmv_server import render


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("bri=20", (251, 151, 101)),
        ("bri=-100", (0, 0, 0)),
        ("con=-100", (128, 128, 128)),
        ("con=25", (236, 86, 11)),
        ("exp=-33.3", (146, 73, 37)),
        ("gam=100", (235, 187, 148)),
        ("high=-100", (166, 76, 42)),
        ("shad=100", (209, 137, 82)),
        ("invert=true", (55, 155, 205)),
        ("sat=-100", (124, 124, 124)),
        ("sat=50", (238, 88, 13)),
        ("hue=120", (50, 200, 100)),
        ("sepia=100", (165, 147, 114)),
        ("mono=888", (124, 124, 124)),
        ("monochrome=80888888", (162, 112, 87)),
        ("duotone=000,00f", (0, 0, 124)),
        ("blend-color=808080&blend-mode=multiply", (100, 50, 25)),
        ("blend=808080&bm=screen", (228, 178, 153)),
        ("blend=fff&blend-mode=normal&blend-alpha=50", (228, 178, 153)),
        ("blend=fff&blend-mode=difference", (55, 155, 205)),
        ("blend=000", (145, 0, 0)),
        ("blend=888&blend-mode=color", (124, 124, 124)),
    ],
)
def test_a_colour_changes_and_its_alpha_does_not(options, expected):
    assert np.allclose(edited(flat((200, 100, 50, 99)), options), (*expected, 99), atol=1)


def test_padding_keeps_its_colour():
    assert edited(flat((0, 0, 0)), "invert=1&pad=2&bg=red")[0, 0].tolist() == [255, 0, 0, 255]


def test_enhancing_widens_a_dull_picture():
    dull = CAT[::4, ::4] // 2 + 60
    assert edited(dull, "auto=enhance")[..., :3].std() > 1.5 * dull.std()


def test_pixelation_gives_each_block_its_mean():
    blocks = edited(CAT[:25, :30], "px=10")[..., :3]
    assert np.allclose(blocks[10:20, 20:], CAT[10:20, 20:30].mean((0, 1)), atol=1)
    assert np.allclose(blocks[20:, :10], CAT[20:25, :10].mean((0, 1)), atol=1)


def test_the_unsharp_mask_works_both_ways():
    soft, same, sharp = (
        np.diff(edited(CAT[:99, :99], f"usm={amount}").astype(int), axis=0).std()
        for amount in (-80, 0, 50)
    )
    assert 1.5 * soft < same < sharp / 1.5


def test_a_palette_has_the_colours_that_show_after_the_edits():
    pixels = flat((255, 255, 0, 255))
    pixels[:, 20:], pixels[:, 40:] = (0, 255, 255, 255), (9, 99, 9, 0)
    picture = render(file_of(pixels), "palette=json&invert=1&auto=format")
    palette = json.loads(picture.data)
    assert picture.media_type == "application/json"
    assert [each["hex"] for each in palette["colors"]] == ["#ff0000", "#0000ff"]
    assert palette["dominant_colors"]["vibrant"]["hex"] in ("#ff0000", "#0000ff")
    assert palette["average_luminance"] == pytest.approx((0.2126 + 0.0722) / 2, abs=0.001)
    assert len(json.loads(render(file_of(CAT), "palette=json&colors=3").data)["colors"]) == 3
    css = render(file_of(pixels), "palette=css&prefix=hero").data
    assert b".hero-bg-1 { background-color:#ffff00 !important; }" in css
