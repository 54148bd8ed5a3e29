import numpy as np
import pytest
from PIL import Image
from skimage import data

from bench.common import judges
from bench.common.equal_quality import Point, byte_ratios
from bench.common.judges import Panel, Verdict
from bench.quality.__main__ import main
from bmmv.compare.peers import JPEG

FACE = np.ascontiguousarray(data.astronaut()[40:216, 140:316])


def test_every_judge_prefers_the_better_jpeg_whatever_it_is_judged_beside(monkeypatch, tmp_path):
    bad, good = (JPEG.decode(JPEG.encode(FACE, quality), 3) for quality in (20, 80))
    verdicts = Panel(FACE).judge([bad, good])
    assert (verdicts[0].merits() < verdicts[1].merits()).all()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "another"))
    assert Panel(FACE).judge([good]) == verdicts[1:]
    monkeypatch.delattr(judges, "_libvmaf")
    assert Panel(FACE).judge([good]) == verdicts[1:]


def test_a_codec_that_needs_a_fifth_more_bytes_gets_that_ratio_from_every_judge():
    def point(length, cost):
        loss = 1000 / length
        verdict = Verdict(100 - 30 * loss, loss, 100 - 9 * loss, 1 - loss / 50, 30 - np.log(loss))
        return Point(length * cost, verdict)

    ours = [point(length, 1.2) for length in (1000, 1500, 4000)]
    theirs = [point(length, 1) for length in (700, 2000, 5000)]
    assert byte_ratios(ours, theirs) == pytest.approx(np.full((3, 5), 1.2))


def test_on_a_face_a_prefix_is_near_avif_by_all_five_and_ahead_by_its_score(tmp_path, capsys):
    Image.fromarray(FACE).save(tmp_path / "face.png")
    main([str(tmp_path), "--modes", "equal", "--peers", "avif"])
    printed = capsys.readouterr().out
    row = next(line for line in printed.splitlines() if line.startswith("| AVIF, speed 6"))
    score, *_, all_five = map(float, row.split("|")[2:8])
    assert 0.6 < score < 0.95
    assert 0.7 < all_five < 1.1
    assert "'speed': 6, 'subsampling': '4:4:4'" in printed
