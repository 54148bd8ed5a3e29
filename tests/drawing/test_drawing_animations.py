import io

import numpy as np
import pytest
from drawing_rig import opened, whole
from PIL import Image, ImageSequence

import bmmv
from bmmv_server.drawing.limits import MAX_FRAMES
from bmmv_server.drawing.steps.turn import Turn

DURATIONS = [40, 120, 70]


@pytest.fixture(scope="module")
def moving(subject_of):
    """A red square that moves along a transparent strip."""

    def moving(format_name, **options):
        pixels, file = np.zeros((3, 40, 120, 4), np.uint8), io.BytesIO()
        for index, frame in enumerate(pixels):
            frame[:, 40 * index : 40 * index + 40] = 255, 0, 0, 255
            # With no hole in any frame, libwebp says that the file has no alpha.
            frame[2:8, 40 * index + 4 : 40 * index + 10] = 0
        first, *others = map(Image.fromarray, pixels)
        options |= {"duration": DURATIONS, "disposal": 2, "lossless": True}
        first.save(file, format_name, save_all=True, append_images=others, **options)
        return subject_of(file.getvalue()).having(frames=3)

    return moving


@pytest.mark.parametrize("source", ["gif", "webp"])
@pytest.mark.parametrize("result", ["gif", "webp"])
def test_frames_keep_their_order_timing_and_transparency(moving, source, result):
    subject = moving(source, loop=0)
    picture = opened(
        subject.draw(whole(subject, 60, 20, result, animated=True, steps=[Turn(True)]))
    )
    assert (picture.size, picture.n_frames, picture.info["loop"]) == ((60, 20), 3, 0)
    for index, frame in enumerate(ImageSequence.Iterator(picture)):
        row = np.asarray(frame.convert("RGBA"))[10, [50, 30, 10]]
        assert row[:, 3].tolist() == [255 * (place == index) for place in range(3)]
        assert np.allclose(row[index, :3], (255, 0, 0), atol=6)
        assert frame.info["duration"] == DURATIONS[index]


@pytest.mark.parametrize(
    ("source", "options", "gif_repeats", "webp_plays"),
    [("gif", {}, None, 1), ("gif", {"loop": 2}, 2, 3), ("webp", {"loop": 1}, None, 1)],
)
def test_it_plays_as_often_as_it_did(moving, source, options, gif_repeats, webp_plays):
    subject = moving(source, **options)
    for result, loop in ("gif", gif_repeats), ("webp", webp_plays):
        body = subject.draw(whole(subject, 30, 10, result, animated=True))
        assert opened(body).info.get("loop") == loop


def test_a_budget_keeps_every_frame(moving):
    subject = moving("gif")
    body = subject.draw(whole(subject, format_name="gif", animated=True, max_bytes=300))
    assert len(body) <= 300
    assert opened(body).n_frames == 3


def test_the_limits(moving):
    subject = moving("gif")
    recipe = whole(subject, format_name="webp", animated=True)
    assert opened(subject.having(frames=MAX_FRAMES + 1).draw(recipe)).n_frames == 1
    with pytest.raises(bmmv.OptionError, match="3 frames of 8000x8000"):
        subject.draw(recipe._replace(width=8000, height=8000))
