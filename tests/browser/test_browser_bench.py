"""The browser benchmark reads its frames rightly, and runs from end to end."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from viewer_rig import photo, png

from bench.browser.film import Frame, milestones
from bench.browser.website import Grid

ROOT = Path(__file__).parents[2]


def test_each_milestone_waits_for_the_last_box():
    done = np.full((16, 48, 3), 100, np.uint8)

    def frame(seconds, error):
        screen = done.copy()
        screen[:, 24:] += error
        return Frame(seconds, png(screen))

    # These errors are 24.6, 25.2, 30.1 and 42.1 dB. The first frame is right only by chance.
    frames = [frame(*pair) for pair in enumerate([0, 15, 14, 8, 2, 0])]
    assert milestones(frames, Grid(48, columns=2, rows=1)) == (2, 3, 4)


@pytest.mark.release
def test_it_prints_a_row_for_each_form_of_the_page(tmp_path):
    for index in range(3):
        (tmp_path / f"{index}.png").write_bytes(png(np.roll(photo(), 99 * index, axis=1)))
    command = [sys.executable, ROOT / "bench/browser", tmp_path, "--only=thumbnails", "--visits=1"]
    table = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    rows = [re.findall(r"([\d.]+) s,", line) for line in table.splitlines() if " kB" in line]
    assert len(rows) == 5
    # No picture can come before TCP, TLS, the page and the picture have had a round trip each.
    assert all(float(final) > 4 * 0.15 for _, _, final in rows)
