"""Trimming, padding, rotation, borders, masks and faces."""

import numpy as np
import pytest
from drawing_rig import CAT, box_of, edited, file_of, flat, lanczos, psnr
from PIL import Image
from skimage import data

from bmmv_server.drawing import face_detection
from bmmv_server.drawing.draw import draw
from bmmv_server.drawing.facts import Inputs
from bmmv_server.urls.imgix.options import parse_options
from bmmv_server.urls.imgix.recipes import recipe_for

RED, BLUE, WHITE = (255, 0, 0), (0, 0, 255), (255, 255, 255)
FACE = data.astronaut()[40:200, 145:305]


def red(pixels):
    return (abs(pixels.astype(int) - (*RED, 255)) < 60).all(axis=2)


def on_white(ground=WHITE):
    pixels = flat(ground, 200, 160)
    pixels[48:112, 16:112] = (*RED, 255)[: len(ground)]
    return pixels


@pytest.mark.parametrize(
    ("file", "options", "size"),
    [
        (file_of(on_white()), "trim=color", (96, 64)),
        (file_of(on_white()[..., 1]), "trim=auto", (96, 64)),
        (file_of(on_white()), "trim=color&trim-color=000", (200, 160)),
        (file_of(on_white()), "trim=auto&trim-pad=20", (132, 104)),
        (file_of(on_white()), "trim=auto&w=48", (48, 32)),
        (file_of(on_white((0, 0, 0, 0))), "trim=auto", (96, 64)),
        (file_of(on_white((255, 0, 0, 9))), "trim=alpha&trim-alpha=9", (96, 64)),
        (file_of(on_white((255, 0, 0, 0))), "trim=colorunlessalpha", (96, 64)),
        (file_of(flat(WHITE)), "trim=auto", (60, 40)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_trimming(file, options, size):
    assert edited(file, options).shape[1::-1] == size


def test_auto_trimming_passes_the_ringing_of_a_jpeg():
    file = file_of(on_white()[3:, 3:], "jpeg", quality=80, subsampling=0)
    assert np.allclose(edited(file, "trim=auto").shape[:2], (64, 96), atol=1)


def test_auto_trimming_passes_a_speck_and_keeps_a_thin_handle():
    pixels = on_white()
    pixels[5, 5], pixels[80:82, 112:150] = (220, 220, 220), (220, 220, 220)
    assert edited(pixels, "trim=auto").shape[:2] == (64, 134)


def test_a_trimmed_part_has_all_its_detail():
    pixels = flat(WHITE, 1000, 800)
    pixels[300:380, 500:620] = part = CAT[100:180, 150:270]
    assert psnr(edited(file_of(pixels, "jpeg", quality=98), "trim=auto&w=120")[..., :3], part) > 30


@pytest.mark.parametrize(
    ("options", "size", "box"),
    [
        ("pad=10", (80, 60), (10, 10, 70, 50)),
        ("pad=5&w=40", (40, 30), (5, 5, 35, 25)),
        ("pad=5&w=40&dpr=2", (80, 60), (10, 10, 70, 50)),
        ("pad=5&pad-left=0&pad-top=1", (65, 46), (0, 1, 60, 41)),
        ("pad=5&w=40&h=40&fit=fill", (40, 40), (5, 10, 35, 30)),
        ("pad=5&w=40&ar=1:1&fit=crop", (40, 40), (5, 5, 35, 35)),
        ("border=3,00f", (60, 40), (3, 3, 57, 37)),
        ("border=3,00f&border-top=0&w=30&dpr=2", (60, 40), (6, 0, 54, 34)),
        ("fit=crop&w=90&max-h=20", (90, 20), (0, 0, 90, 20)),
        ("fit=crop&w=30&min-h=50", (30, 50), (0, 0, 30, 50)),
        ("fit=crop&max-w=30", (30, 20), (0, 0, 30, 20)),
        ("rot=33", (60, 40), (0, 0, 60, 40)),
        ("rot=90&rot-type=pivot&w=20", (20, 30), (0, 0, 20, 30)),
    ],
)
def test_where_the_picture_lies(options, size, box):
    drawn = edited(flat(RED), options)
    assert (drawn.shape[1::-1], box_of(red(drawn))) == (size, box)
    assert red(drawn).sum() == (box[2] - box[0]) * (box[3] - box[1])


def test_padding_is_clear_unless_it_has_a_colour():
    corners = [edited(flat(RED), f"pad=4&{more}")[0, 0] for more in ("", "bg=00f", "fit=fill")]
    assert [each.tolist() for each in corners] == [[*WHITE, 0], [*BLUE, 255], [*WHITE, 255]]


def test_a_rotation_is_anticlockwise_and_covers_its_frame():
    square = CAT[:, :300]
    assert psnr(edited(square, "rot=90")[..., :3], np.rot90(square)) > 45
    expected = lanczos(np.rot90(CAT)[126:325], 150, 100)
    assert psnr(edited(CAT, "rot=90&w=150")[..., :3], expected) > 30
    assert np.array_equal(edited(CAT, "rot=270&rot-type=pivot")[..., :3], np.rot90(CAT, -1))


def test_a_pivot_shows_everything():
    drawn = edited(flat(RED, 100, 100), "rot=45&rot-type=pivot")
    assert (drawn.shape[:2], drawn[0, 0, 3]) == ((141, 141), 0)
    assert drawn[..., 3].sum() / 255 == pytest.approx(100 * 100, rel=0.02)
    assert edited(flat(RED), "rot=45&rot-type=pivot&bg=00f")[0, 0].tolist() == [*BLUE, 255]


def test_spare_room_is_blurred_or_repeats_the_edges():
    part = CAT[100:140, 150:210]
    clamped, blurred = (
        edited(part, f"w=100&h=40&{how}")[..., :3] for how in ("fit=clamp", "fit=fill&fill=blur")
    )
    assert np.array_equal(clamped, np.pad(part, [(0, 0), (20, 20), (0, 0)], "edge"))
    assert np.array_equal(blurred[:, 20:80], part)
    assert abs(np.diff(blurred[:, :20].astype(int), axis=0)).max() < 25
    assert np.allclose(blurred[:, :20].mean((0, 1)), part[8:32, :12].mean((0, 1)), atol=15)


@pytest.mark.parametrize("stored", range(1, 9))
def test_orient_replaces_the_orientation_in_exif(stored):
    part, exif = CAT[:8, :12], Image.Exif()
    exif[0x112] = stored
    for orient, turns in (0, 0), (90, -1):
        drawn = edited(file_of(part, exif=exif), f"orient={orient}")
        assert np.array_equal(drawn[..., :3], np.rot90(part, turns))


@pytest.mark.parametrize(
    ("options", "area"),
    [
        ("mask=ellipse", np.pi * 30 * 20),
        ("mask=corners", 2400 - (4 - np.pi) * 8**2),
        ("mask=corners&corner-radius=0,20,0,0", 2400 - (1 - np.pi / 4) * 20**2),
        ("border=2,f00&border-radius=10", 2400 - (4 - np.pi) * 10**2),
    ],
)
def test_a_mask_has_its_area_and_a_smooth_edge(options, area):
    alpha = edited(flat(RED), options)[..., 3]
    assert alpha.sum() / 255 == pytest.approx(area, abs=2)
    assert alpha[0, -1] == 0
    assert len(np.unique(alpha)) > 5
    assert edited(flat(RED), f"{options}&bg=00f")[0, -1].tolist() == [*BLUE, 255]


def with_faces(*places, size=(480, 120)):
    canvas = Image.new("RGB", size, (120, 160, 220))
    for x, y, side in places:
        canvas.paste(Image.fromarray(FACE).resize((side, side)), (x, y))
    return canvas


def shows_the_face(pixels):
    return psnr(lanczos(pixels[..., :3], 8, 8), lanczos(FACE, 8, 8)) > 16


def test_a_crop_keeps_the_largest_face_where_not_all_fit():
    pair = np.asarray(with_faces((10, 20, 80), (340, 0, 120)))
    assert shows_the_face(edited(pair, "w=30&h=30&fit=crop&crop=faces"))
    assert shows_the_face(edited(np.rot90(pair), "w=30&h=30&fit=crop&crop=faces&orient=90"))
    assert not shows_the_face(edited(pair, "w=30&h=30&fit=crop"))


def test_a_tilted_face_is_found():
    tilted = with_faces((20, 20, 100), size=(300, 140)).rotate(35, center=(70, 70))
    drawn = edited(np.asarray(tilted), "w=50&h=50&fit=facearea&facepad=1.6")
    assert shows_the_face(np.asarray(Image.fromarray(drawn).rotate(-35, fillcolor="grey")))


def test_the_area_of_one_face():
    pair = np.array(with_faces((10, 20, 80), (340, 0, 120)))
    pair[:, :200, 2] //= 4
    first, second = (edited(pair, f"w=40&fit=facearea&facepad=1.6&faceindex={n}") for n in (1, 2))
    assert first.shape == second.shape == (40, 40, 4)
    assert shows_the_face(second)
    assert first[..., 2].mean() < second[..., 2].mean() / 2


def test_with_no_face_the_other_values_decide():
    pixels = flat(BLUE, 120, 40)
    pixels[:, 80:] = RED
    assert red(edited(pixels, "w=40&h=40&fit=crop&crop=faces,right")).all()
    assert edited(pixels, "w=30&h=30&fit=facearea").shape[:2] == (30, 30)
    assert edited(pixels, "w=30&h=30&fit=facearea,clip").shape[:2] == (10, 30)


def test_a_missing_detector_is_logged_and_told(monkeypatch, caplog, cat):
    monkeypatch.setattr(face_detection, "find_spec", lambda name: None)
    face_detection.is_available.cache_clear()
    recipe = recipe_for(parse_options([("fit", "facearea"), ("w", "9")]), cat.facts)
    face_detection.is_available.cache_clear()
    drawn = draw(recipe, cat.facts, Inputs(cat.stored, cat.original))
    assert drawn.headers == {"bmmv-faces": "unavailable"}
    assert "bmmv[faces]" in caplog.text
