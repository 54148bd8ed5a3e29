"""Under `widths`, no options give a stranger more than a few pictures of an image."""

import itertools
import random

import pytest

from bmmv_server.drawing.facts import Facts
from bmmv_server.drawing.steps.faces import FaceCrop
from bmmv_server.errors import SignatureError
from bmmv_server.settings import Settings
from bmmv_server.urls import images
from bmmv_server.urls.iiif import recipes as iiif
from bmmv_server.urls.imgix.abbreviations import ABBREVIATIONS
from bmmv_server.urls.imgix.options import IMGIX, parse_options
from bmmv_server.urls.imgix.recipes import recipe_for
from bmmv_server.urls.parser import pairs_of
from bmmv_server.urls.unsigned import Limits

PHOTO = Facts("key", 3000, 2000, 3, None, 500_000, "jpeg")
LIMITS = Limits(Settings(widths=[320, 640, 1280]))


def recipe(query, facts=PHOTO):
    pairs = pairs_of(query.encode())
    LIMITS.check_imgix(pairs, has_preset=False)
    return recipe_for(LIMITS.imgix(parse_options(pairs), facts), facts)


@pytest.mark.parametrize(
    ("query", "size"),
    [
        ("w=321", (640, 427)),
        ("w=320", (320, 213)),
        ("w=8192&fm=jpg&q=100", (1280, 853)),
        ("", (1280, 853)),
        ("w=0.2", (640, 427)),
        ("h=300", (640, 427)),
        ("w=300&dpr=2", (640, 427)),
        ("w=900&h=200", (320, 213)),
        ("w=900&h=200&fit=outside", (1280, 853)),
        ("w=300&h=300&fit=crop", (320, 320)),
        ("w=300&h=290&fit=fill", (320, 320)),
        ("w=600&h=340&fit=crop", (640, 360)),
        ("h=100&ar=16:9&fit=crop", (320, 180)),
        ("w=10&h=8000&fit=crop", (320, 640)),
    ],
)
def test_a_size_is_rounded_up_and_capped(query, size):
    assert recipe(query).result_size == size


def test_a_small_image_is_enlarged_only_where_its_url_would_enlarge_it():
    small = PHOTO._replace(width=500, height=250)
    assert recipe("", small) == recipe_for(parse_options([]), small)
    assert recipe("w=450&fit=max", small).result_size == (500, 250)
    assert recipe("w=600", small).result_size == (640, 320)


@pytest.mark.parametrize(
    ("query", "size"),
    [
        ("w=450", (500, 250)),
        ("h=240", (500, 250)),
        ("w=200&h=200&fit=crop", (250, 250)),
        ("ar=1:1&fit=crop", (250, 250)),
        ("w=400&h=400&fit=fill", (500, 500)),
        ("w=260&h=260&fit=crop", (320, 320)),
    ],
)
def test_rounding_up_stops_at_the_images_own_pixels(query, size):
    assert recipe(query, PHOTO._replace(width=500, height=250)).result_size == size


def test_a_crop_may_say_what_it_keeps():
    square = "w=300&h=300&fit=crop&crop="
    assert recipe(f"{square}left").region == (0, 0, 2000, 2000)
    assert recipe(f"{square}faces,top").finders == (FaceCrop(),)
    with pytest.raises(SignatureError, match="crop=top,left,edges"):
        recipe(f"{square}top,left,edges")


def test_a_cache_buster_is_let_in_and_cannot_adjust_a_preset():
    assert recipe("w=320&t=1712345&ms=9") == recipe("w=320")
    assert LIMITS.beside_preset([("t", "1712345"), ("malph", "0")]) == []


def test_the_pictures_of_an_image_are_few_in_both_dialects():
    choose, found = random.Random(1), set()
    for _ in range(3000):
        w, h, q = choose.randint(2, 9000), choose.randint(2, 9000), choose.randint(1, 100)
        dpr, fit = choose.uniform(0.1, 5), choose.choice(["clip", "crop", "max", "min"])
        found.add(recipe(f"w={w}&h={h}&dpr={dpr:.2f}&q={q}&fit={fit}"))
        box = images.PreviewOptions(width=w, height=h, dpr=dpr, quality=q, fit="cover")
        found.add(images.recipe_for(LIMITS.preview(box, PHOTO), PHOTO, ["jpeg"]))
    assert len(found) <= 2 * 3 * 16 * 4
    assert max(each.result_size[0] for each in found) == 1280


def test_every_other_option_is_refused_in_any_spelling():
    others = IMGIX.options.keys() - {"w", "h", "dpr", "ar", "q", "fit", "crop", "fm", "auto", "dl"}
    spellings = ("blur64", "Nw"), ("f", "scale"), ("t", "Sale"), ("m", "logo.png")
    for pair in [*((name, "7") for name in others - ABBREVIATIONS.keys()), *spellings]:
        with pytest.raises(SignatureError, match="BMMV_WIDTHS"):
            LIMITS.check_imgix([pair], has_preset=False)
    for name in ("region", "max_bytes", "prefix", "focus", "background"):
        with pytest.raises(SignatureError, match=name):
            LIMITS.check_images({"width": 5, name: 1})


def test_iiif_gives_only_what_info_json_lists():
    def check(region, size, rotation="0"):
        LIMITS.check_iiif(
            iiif.recipe_for((3000, 2000), region, size, rotation, "default", "jpg"), PHOTO
        )

    listed = [("0,0,512,512", "512,"), ("2048,1024,952,976", "476,488"), ("full", "750,500")]
    for region, size in listed:
        check(region, size)
    others = [("1,0,512,512", "512,"), ("0,0,512,512", "400,"), ("full", "max"), ("full", "700,")]
    for arguments in itertools.chain(others, [("0,0,512,512", "512,", "90")]):
        with pytest.raises(SignatureError):
            check(*arguments)
