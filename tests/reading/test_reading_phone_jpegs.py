"""JPEGs with more than a picture in them, or less."""

import imagecodecs
import numpy as np
import pytest
from made_files import assert_shows, flat, jpeg_with, noise, read, saved, scene
from PIL import Image

from bmmv.errors import DamagedError
from bmmv.reading import probe, read_image

KINDS = {
    "baseline": {},
    "progressive": {"progressive": True},
    "restarts": {"restart_marker_rows": 1},
    "subsampled": {"subsampling": 2, "optimize": True},
}


def test_an_mpo_is_a_photo_and_not_an_animation():
    second = Image.fromarray(flat(0, 0, 0))
    data = saved(scene(), "MPO", save_all=True, append_images=[second], quality=98, subsampling=0)
    assert_shows(data, scene(), within=6)


def test_a_video_after_the_end():
    video = b"\0\0\0\x18ftypmp42" + noise(200, 200).tobytes()
    assert_shows(saved(scene(), "JPEG") + video, scene(), within=6)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("marker", [b"", b"\xff\xd9", b"\xff\xda\0\x08", b"\xff\xd8\xff\xe0"])
def test_any_bytes_may_follow_the_last_scan(kind, marker):
    data = saved(scene(), "JPEG", **KINDS[kind])
    video = b"\0\0\0\x18ftypmp42" + marker + noise(60, 60).tobytes()
    assert_shows(data[:-2] + video, read(data).pixels)


@pytest.mark.parametrize("name", ["JPEG", "WEBP", "PNG"])
def test_adobe_rgb_that_only_exif_names(name):
    def marked(index, **options):
        tags = Image.Exif()
        tags[0x8769] = {0xA001: 0xFFFF, 0xA005: {1: index}}
        return saved(flat(200, 60, 50), name, exif=tags.tobytes(), **options)

    assert_shows(marked("R03"), flat(233, 57, 46), within=5, warns=["converted"])
    assert_shows(marked("R98"), flat(200, 60, 50), within=5)
    profile = imagecodecs.cms_profile("srgb")
    assert_shows(marked("R03", icc_profile=profile), flat(200, 60, 50), within=5)
    # An id of the first encoder keeps its bytes.
    assert abs(int(read_image(marked("R03"), encoder=1).pixels[0, 0, 0]) - 200) <= 5


def test_a_gain_map_is_named():
    data = jpeg_with(saved(scene(), "JPEG"), 0xE2, b"urn:iso:std:iso:ts:21496:-1\0")
    assert_shows(data, scene(), within=6, warns=["HDR"])


def test_a_heic_named_jpg(tmp_path):
    path = tmp_path / "IMG 0001.jpg"
    path.write_bytes(saved(scene(), "HEIC"))
    assert probe(path).format == "HEIC"
    assert_shows(path, scene(), within=6)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("lacking", [1, 2])
def test_only_the_end_marker_is_lacking(kind, lacking):
    for pixels in noise(), scene(), flat(128, 128, 128):
        data = saved(pixels, "JPEG", **KINDS[kind])
        assert_shows(data[:-lacking], read(data).pixels)


@pytest.mark.parametrize("kind", KINDS)
def test_every_shorter_prefix_is_refused(kind):
    data = saved(noise(24, 24), "JPEG", **{**KINDS[kind], "quality": 50})
    whole = read(data).pixels
    for length in range(3, len(data) - 2):
        try:
            pixels = read_image(data[:length]).pixels
        except DamagedError as error:
            assert "cut short" in str(error)  # noqa: PT017
        else:
            # The last byte or two may hold nothing that shows.
            assert length > len(data) - 6
            assert np.array_equal(pixels, whole)


@pytest.mark.parametrize("tail", [b"\xff\xd9", bytes(5000)], ids=["end marker", "zeros"])
def test_a_patched_up_half_is_still_cut_short(tail):
    data = saved(noise(64, 64), "JPEG")
    with pytest.raises(DamagedError, match="cut short"):
        read_image(data[: len(data) // 2] + tail)


def test_a_sound_picture_may_end_in_the_grey_of_a_gap():
    assert_shows(saved(flat(128, 128, 128), "JPEG"), flat(128, 128, 128))


def test_a_progressive_jpeg_that_was_closed_early_says_so():
    data = saved(scene(), "JPEG", progressive=True)
    assert_shows(data[: data.rindex(b"\xff\xda")] + data[-2:], scene(), 6, ["last scans"])
