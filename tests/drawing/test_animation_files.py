"""Animations are read as Chromium shows them, and written small."""

import io
import re
import struct

import numpy as np
import pytest
from drawing_rig import CAT, edited, flat, opened
from PIL import Image, ImageSequence

import bmmv
from bmmv_server import render
from bmmv_server.drawing.animations import avif
from bmmv_server.drawing.vips import vips

RED, GREEN, BLUE, CLEAR = (255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 255, 255), (0, 0, 0, 0)
KEEP, CLEAR_AFTER, RESTORE_AFTER = 1, 2, 3


def animated(frames, format_name, **options):
    first, *others = map(Image.fromarray, frames)
    first.save(file := io.BytesIO(), format_name, save_all=True, append_images=others, **options)
    return file.getvalue()


def gif(*frames, width=2):
    """One pixel high. Each frame is its left edge, its width, its colour and its disposal."""
    data = b"GIF89a" + struct.pack("<HHBxx", width, 1, 0x86)
    data += bytes(RED[:3] + GREEN[:3] + BLUE[:3]).ljust(384, b"\0")
    for left, length, colour, disposal in frames:
        data += struct.pack("<3sBHxx", b"\x21\xf9\x04", disposal << 2, 20)
        codes = bytes([128, *[(RED, GREEN, BLUE).index(colour)] * length, 129])
        data += struct.pack("<c4HxBB", b",", left, 0, length, 1, 7, len(codes)) + codes + b"\0"
    return data + b";"


def frames_of(file, options):
    picture = opened(render(file, options).data)
    frames = [
        (np.asarray(each.convert("RGBA")), each.info["duration"])
        for each in ImageSequence.Iterator(picture)
    ]
    return [pixels * (pixels[..., 3:] > 0) for pixels, _ in frames], [each for _, each in frames]


@pytest.mark.parametrize("format_name", ["gif", "webp"])
@pytest.mark.parametrize(
    ("file", "last"),
    [
        (gif((0, 2, RED, KEEP), (0, 1, GREEN, CLEAR_AFTER), (1, 1, BLUE, KEEP)), [CLEAR, BLUE]),
        (gif((0, 2, RED, RESTORE_AFTER), (1, 1, BLUE, KEEP)), [CLEAR, BLUE]),
        (gif((0, 2, RED, KEEP), (1, 5, BLUE, KEEP)), [RED, BLUE]),
        (gif((0, 2, RED, KEEP), (0, 2, GREEN, KEEP), (0, 2, BLUE, KEEP))[:-4], [GREEN, GREEN]),
    ],
    ids=["cleared", "restored", "overhang", "cut short"],
)
def test_the_last_frame_of_a_gif(file, last, format_name):
    frames, _ = frames_of(file, f"fm={format_name}&lossless=1")
    assert np.array_equal(frames[-1][0], last)


@pytest.mark.parametrize("source", ["png", "avif"])
@pytest.mark.parametrize("options", ["", "&fm=webp", "&fm=gif"])
def test_apng_and_avif_keep_moving(source, options):
    file = animated([flat(each[:3]) for each in (RED, GREEN, BLUE)], source, duration=300)
    frames, delays = frames_of(file, f"w=30{options}")
    assert delays == [300] * 3
    assert np.allclose([each[5, 5] for each in frames], [RED, GREEN, BLUE], atol=6)


def test_an_apng_blends_its_frames_and_skips_its_stand_in():
    frames = [flat(GREEN), flat(RED), flat((0, 0, 255, 128))]
    shown, _ = frames_of(animated(frames, "png", blend=1, default_image=True), "w=30")
    assert [each[5, 5].tolist() for each in shown] == [list(RED), [127, 0, 128, 255]]


@pytest.mark.parametrize("plays", [0, 1, 3])
def test_an_avif_plays_as_often_as_it_did(plays):
    file = avif.with_plays(animated([flat(RED), flat(BLUE)], "avif", duration=50), plays)
    assert opened(render(render(file, "w=9").data, "fm=webp").data).info["loop"] == plays


@pytest.mark.parametrize(("delay", "total"), [(17, 240), (33, 400), (0, 1200)])
def test_a_gif_keeps_the_total_time(delay, total):
    file = animated([flat((20 * n, 0, 0), 4, 4) for n in range(12)], "png", duration=delay)
    _, delays = frames_of(file, "fm=gif")
    assert (sum(delays), min(delays) >= 20) == (total, True)


def test_a_gif_with_a_still_ground_stays_small():
    frames = np.array(
        [np.asarray(Image.fromarray(CAT[:120, :120]).quantize(60).convert("RGB"))] * 8
    )
    for index, frame in enumerate(frames):
        frame[50:60, 10 * index : 10 * index + 10] = RED[:3]
    file = animated(frames, "gif", duration=80)
    theirs = vips().Image.thumbnail_buffer(file, 80, option_string="n=-1").gifsave_buffer()
    assert len(render(file, "w=80").data) <= 1.3 * len(theirs)


def test_a_gif_cuts_alpha_at_half():
    frames, _ = frames_of(animated([flat((0, 0, 0, 120)), flat((0, 0, 0, 136))], "png"), "fm=gif")
    assert [each[0, 0, 3] for each in frames] == [0, 255]


def test_every_frame_is_edited_and_one_can_be_chosen():
    file = animated([flat(each) for each in (RED, GREEN, BLUE)], "gif", duration=50)
    frames, _ = frames_of(
        file, "mask=ellipse&txt=II&txt-color=fff&txt-bg=000&txt-align=middle,center"
    )
    assert [each[0, 0, 3] for each in frames] == [0] * 3
    assert [each[15:25, 25:35, :3].min(axis=2).max() > 200 for each in frames] == [True] * 3
    assert [tuple(edited(file, more)[0, 0]) for more in ("", "frame=3")] == [RED, BLUE]
    with pytest.raises(bmmv.OptionError, match="frame must be from 1 to 3"):
        render(file, "frame=4")


@pytest.mark.parametrize("source", ["png", "webp"])
def test_frames_are_turned_upright(source):
    exif, first = Image.Exif(), flat(RED)
    exif[0x112], first[:, 30:] = 6, BLUE
    frames, _ = frames_of(animated([first, flat(GREEN)], source, exif=exif), "fm=gif")
    assert frames[1].shape == (60, 40, 4)
    assert np.allclose(frames[0][[5, 55], 20], [RED, BLUE], atol=9)


def test_an_animated_avif_has_no_date_and_follows_chromasub():
    file = animated([flat(RED), flat(CLEAR)], "avif")
    usual, fine = (render(file, f"w=30&{more}").data for more in ("", "chromasub=444"))
    dates = re.findall(rb"(?s)(?:mvhd|tkhd|mdhd)\x01...(.{16})", usual)
    assert dates == [bytes(16)] * 5
    assert usual != fine
