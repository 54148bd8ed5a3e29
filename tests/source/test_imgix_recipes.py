"""From an imgix query to a recipe, with no server."""

from urllib.parse import parse_qsl

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageOps

from bmmv import OptionError
from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.steps.canvas import Canvas
from bmmv_server.drawing.steps.turn import Turn
from bmmv_server.urls.imgix.options import FITS, parse_options
from bmmv_server.urls.imgix.recipes import recipe_for

MODERN = ("avif", "webp")


def recipe(query, accepted=(), **facts):
    photo = Facts("key", 300, 200, 3, None, 1000, "jpeg")._replace(**facts)
    return recipe_for(parse_options(parse_qsl(query, keep_blank_values=True)), photo, accepted)


@pytest.mark.parametrize(
    ("query", "size", "region"),
    [
        ("", (300, 200), None),
        ("w=100&h=100", (100, 67), None),
        ("w=400&h=400", (400, 267), None),
        ("w=400&h=400&fit=max", (300, 200), None),
        ("w=400&h=400&fit=crop", (400, 400), (50, 0, 200, 200)),
        ("w=400&h=400&fit=min", (200, 200), (50, 0, 200, 200)),
        ("w=100&h=100&fit=min", (100, 100), (50, 0, 200, 200)),
        ("w=400&fit=min", (300, 200), None),
        ("w=400&h=100&fit=scale", (400, 100), None),
        ("w=60&h=60&fit=outside", (90, 60), None),
        ("w=0.5", (150, 100), None),
        ("w=1", (300, 200), None),
        ("w=&h=0", (300, 200), None),
        ("height=50&dpr=1.5", (113, 75), None),
        ("dpr=2", (300, 200), None),
        ("w=8192&dpr=5", (8192, 5461), None),
        ("w=900&fm=bmmv", (300, 200), None),
        ("w64=MTUw", (150, 100), None),
        ("ar=1:1", (300, 200), None),
        ("ar=1:1&fit=crop", (200, 200), (50, 0, 200, 200)),
        ("ar=3:1&fit=crop&w=90", (90, 30), (0, 50, 300, 100)),
        ("ar=1:2&fit=crop&h=90&crop=right", (45, 90), (200, 0, 100, 200)),
        ("w=90&h=30&fit=crop&crop=bottom,left", (90, 30), (0, 100, 300, 100)),
        ("w=50&h=50&fit=crop&crop=focalpoint&fp-x=0.4", (50, 50), (20, 0, 200, 200)),
        ("w=50&h=50&fit=crop&fp-x=0.4&fp-z=2", (50, 50), (50, 0, 200, 200)),
        ("w=50&h=50&fit=crop&crop=focalpoint&fp-x=1&fp-y=.25&fp-z=4", (50, 50), (250, 25, 50, 50)),
        ("rect=10,20,100,50&w=50", (50, 25), (10, 20, 100, 50)),
        ("rect=0.5,0.5,0.25,0.25", (75, 50), (150, 100, 75, 50)),
        ("rect=right,middle,100,50", (100, 50), (200, 75, 100, 50)),
        ("rect=1,150,full,500", (299, 50), (1, 150, 299, 50)),
        ("orient=90&w=100", (100, 150), None),
        ("orient=90&w=100&h=100&fit=crop&crop=top", (100, 100), (0, 0, 200, 200)),
        ("flip=h&w=100&h=100&fit=crop&crop=left", (100, 100), (100, 0, 200, 200)),
    ],
)
def test_what_is_shown_and_how_large(query, size, region):
    made = recipe(query)
    assert (made.result_size, made.region) == (size, region or (0, 0, 300, 200))


def test_padding():
    filled = recipe("w=400&h=400&fit=fill&fill=solid&fill-color=80f00000&bg=blue")
    assert (filled.width, filled.height) == (400, 267)
    assert filled.steps == (Canvas(400, 400, (240, 0, 0, 128)),)
    unscaled = recipe("w=400&h=400&fit=fillmax&bg=F00F")
    assert (unscaled.width, unscaled.steps) == (300, (Canvas(400, 400, (0, 0, 255, 255)),))
    assert recipe("ar=1:1&fit=fill").steps == (Canvas(300, 300, (255, 255, 255, 255)),)
    assert recipe("ar=1:1&fit=fill", channels=4).steps[0].colour[3] == 0


def test_entropy_and_edges_are_left_to_the_drawing():
    for name in ("entropy", "edges"):
        made = recipe(f"w=50&h=50&fit=crop&crop=faces,{name}")
        assert (made.finders[0].measure, made.region) == (name, (0, 0, 300, 200))


@pytest.mark.parametrize("flip", ["", "h", "v", "hv"])
def test_orient_is_exifs_and_flip_follows_it(flip):
    pixels = np.arange(6, dtype=np.uint8).reshape(2, 3)
    for orientation in range(1, 9):
        image = Image.fromarray(pixels)
        image.getexif()[0x112] = orientation
        expected = np.asarray(ImageOps.exif_transpose(image))
        expected = expected[:: -1 if "v" in flip else 1, :: -1 if "h" in flip else 1]
        [made] = recipe(f"or={orientation}&flip={flip}").steps or [Turn()]
        posed = np.rot90(pixels[:, ::-1] if made.mirror else pixels, -made.turns)
        assert np.array_equal(posed, expected), orientation


@pytest.mark.parametrize(
    ("query", "accepted", "facts", "expected"),
    [
        ("", MODERN, {}, "jpeg"),
        ("", (), {"original_format": "webp"}, "webp"),
        ("", (), {"original_format": "tiff"}, "jpeg"),
        ("", (), {"original_format": "tiff", "channels": 4}, "png"),
        ("fm=pjpg", MODERN, {"original_format": "png"}, "jpeg"),
        ("auto=format&fm=png", MODERN, {}, "avif"),
        ("auto=format&fm=png", (), {}, "png"),
        ("auto=format&auto=compress", ("webp",), {}, "webp"),
        ("auto=format", (), {"original_format": "avif"}, "jpeg"),
        ("auto=format&lossless=True", MODERN, {}, "webp"),
        ("auto=format&fm=bmmv", MODERN, {}, "bmmv"),
        ("auto=compress", MODERN, {"original_format": "png"}, "jpeg"),
        ("auto=compress", (), {"original_format": "png", "channels": 2}, "png"),
        ("auto=format", MODERN, {"original_format": "gif", "frames": 3}, "webp"),
        ("auto=format,compress", (), {"original_format": "webp", "frames": 3}, "gif"),
        ("auto=format&frame=1", MODERN, {"original_format": "gif", "frames": 3}, "avif"),
    ],
)
def test_the_format(query, accepted, facts, expected):
    assert recipe(query, accepted, **facts).format == expected


def test_q_is_on_jpegs_scale():
    queries = ["", "auto=compress", "auto=compress&q=90", "q=0", "fm=avif", "fm=png&q=50"]
    assert [recipe(f"w=99&{query}").quality for query in queries] == [75, 45, 90, 1, 60, None]


def test_what_changes_nothing_is_ignored():
    strays = "ixlib=js-3.8.0&v=3&t=1712345&background=%23fff&mark-w=9&rot=0&cs=tinysrgb&x64=!"
    strays += "&ms=1712345&trim=false&prefix=3k"
    assert recipe(f"w=50&{strays}&fill=blur&max-w=9&invert=false") == recipe("w=50")


@pytest.mark.parametrize(
    ("query", "named"),
    [
        ("vib=30", "'vib'"),
        ("auto=format,redeye", "auto=redeye"),
        ("fit=fill&fill=gen", "fill=gen"),
        ("fm=mp4", "fm=mp4"),
        ("fm=pdf", "fm=pdf"),
        ("pdf-annotation=false", "pdf-annotation=false"),
        ("bri=101", "bri must be a number from -100 to 100"),
        ("pad=20&w=40", "pad leaves no room"),
        ("border=4", "border must"),
        ("mask=corners&corner-radius=1,2", "corner-radius must"),
        ("blend=red&blend-mode=mix", "blend-mode must"),
        ("palette=css&prefix=a{", "prefix must"),
        ("maxbytes=8k", "max_bytes"),
        ("w=nan", "w must"),
        ("h=-5", "h must"),
        ("dpr=0", "dpr must"),
        ("q=101", "q must"),
        ("ar=1:0", "ar must"),
        ("rect=0,0,0,5", "rect must"),
        ("rect=300,0,5,5", "outside the image of 300x200"),
        ("bg=nocolour", "bg must"),
        ("w64=!", "w64 must"),
    ],
)
def test_a_refusal_names_the_option(query, named):
    with pytest.raises(OptionError, match=named):
        recipe(query)


def test_what_is_lacking_can_be_ignored_and_is_named():
    options = parse_options(parse_qsl("w=50&nr=5&auto=redeye,compress&fm=mp4"), True)
    assert options.ignored == ("nr", "auto=redeye", "fm=mp4")
    assert options._replace(ignored=()) == parse_options(parse_qsl("w=50&auto=compress"))


@given(
    st.tuples(st.integers(1, 9000), st.integers(1, 9000)),
    st.fixed_dictionaries(
        {"fit": st.sampled_from(FITS)},
        optional={
            "w": st.integers(0, 99_999) | st.sampled_from([1e-05, 0.3]),
            "h": st.integers(0, 99_999),
            "ar": st.sampled_from(["16:9", "1:9999", "9999:1"]),
            "dpr": st.sampled_from([0.1, 2.63, 5]),
            "orient": st.integers(0, 8),
            "crop": st.sampled_from(["focalpoint", "top,right", "entropy"]),
            "fp-z": st.integers(1, 100),
        },
    ),
)
def test_every_recipe_lies_inside_its_image_and_its_canvas(size, options):
    query = "&".join(f"{name}={value}" for name, value in options.items())
    made = recipe(query, width=size[0], height=size[1])
    assert made.region == made.region.clipped(*size)
    assert min(*made.region[2:], made.width, made.height) >= 1
    assert max(made.result_size) <= 8192
    picture = made._replace(steps=[s for s in made.steps if isinstance(s, Turn)]).result_size
    assert all(side <= room for side, room in zip(picture, made.result_size, strict=True))


@pytest.mark.parametrize(
    ("options", "accepted", "is_draft"),
    [
        ({"auto": "format"}, ["avif"], True),
        ({"auto": "format"}, ["jxl"], True),
        ({"auto": "format"}, ["webp"], False),
        ({"fm": "avif"}, ["avif"], False),
    ],
)
def test_with_q_only_a_slow_format_that_the_server_chose_has_a_draft(options, accepted, is_draft):
    photo = Facts("key", 300, 200, 3, None, 50_000, "jpeg")
    assert (
        recipe_for(parse_options([*options.items(), ("q", "75")]), photo, accepted).draft
        == is_draft
    )
