import numpy as np
import pytest
from skimage import data

import bmmv
from bench.common.images import mosaic
from bench.common.timing import Stopwatch
from bench.speed import large, photos
from bench.speed.fresh_process import in_fresh_process
from bmmv.compare.peers import JPEG_2000

PHOTO = data.astronaut()[60:156, 160:288]


def scripted(*durations):
    """A clock under which the jobs take these seconds, one after another."""
    return iter([reading for seconds in durations for reading in (0, seconds)]).__next__


def test_jobs_take_turns_and_keep_their_best():
    assert Stopwatch(2, scripted(5, 1, 3, 2)).best({"a": int, "b": int}) == {"a": 3, "b": 1}


def test_the_ratios_on_photos():
    stopwatch = Stopwatch(1, scripted(2, 1, 6, 4, 5, 2, 1, 0.5))
    assert [row.ratio for row in photos.rows([PHOTO], [JPEG_2000], stopwatch, True)] == [
        "3.00× the speed of JPEG 2000",
        "2.00× the speed of one",
        "0.50× the speed of JPEG 2000",
        "0.80× the speed of one",
        "0.50× the time of JPEG 2000, whole",
        "0.25× the time of JPEG 2000, whole",
    ]


def test_threads_that_change_the_bytes_end_the_run(monkeypatch):
    monkeypatch.setattr(photos, "encode", lambda pixels, threads=1: bytes(threads))
    with pytest.raises(SystemExit, match="two threads write the bytes"):
        list(photos.rows([PHOTO], [], Stopwatch(1), True))


def test_the_ratios_on_mosaics():
    stopwatch = Stopwatch(1, scripted(1, 12, 1, 20, 5, 2))
    rows = list(large.rows([PHOTO], stopwatch, cell=20))
    assert [row.ratio.split("×")[0] for row in rows[:4]] == ["1.20", "2.00", "0.250", "0.100"]


def test_a_mosaic_takes_each_photo_in_turn():
    flat = [np.full((3, 50, 3), value, np.uint8) for value in (1, 2, 3)]
    cells = np.array([[1, 2, 3, 1], [2, 3, 1, 2]])
    assert np.array_equal(mosaic(flat, 4, 2, 5)[..., 0], cells.repeat(5, 0).repeat(5, 1))


def test_memory_is_that_of_the_fresh_process_alone(tmp_path):
    path = tmp_path / "flat.bmmv"
    path.write_bytes(bmmv.encode(np.zeros((1500, 1500, 3), np.uint8)))
    ballast = np.ones(300_000_000, np.uint8)
    peak, added = in_fresh_process("full", path)
    assert 1500 * 1500 * 3 < added < peak < ballast.nbytes
