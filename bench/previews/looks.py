"""What a plain <img> gets from `auto=format`: its score, and its bytes beside other encoders."""

import subprocess
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from PIL import Image

import bmmv
from bench.common.equal_quality import Point, byte_ratios, peer_points
from bench.common.judges import JUDGES, Panel
from bench.common.report import markdown_table
from bench.previews.subjects import opened, saved
from bmmv.compare.peers import AVIF
from bmmv.methods.interface import Pixels
from bmmv.reading import read_image
from bmmv.sizes import MAX_PIXELS
from bmmv_server import render
from bmmv_server.drawing.describe import describe
from bmmv_server.drawing.draw import draw
from bmmv_server.drawing.facts import Inputs
from bmmv_server.urls.imgix.options import Options
from bmmv_server.urls.imgix.recipes import recipe_for

_ACCEPTED = ("avif", "webp", "jxl")
_WIDTH = 800
_AIMS = {"auto=format,compress": 68, "auto=format": 75, "auto=format&score=83": 83}
_DRAFT, _RENDITION = "auto=format, the draft", "fm=bmmv"
_AVIF_QUALITIES = (52, 60, 68)
_SHARP_FORMATS = {"avif": "AVIF", "webp": "WebP", "jpeg": "JPEG"}
_SHARP = "require('sharp')(process.argv[1]).toFormat(process.argv[2]).pipe(process.stdout)"
_FRACTIONS = (0.3, 0.5, 0.75, 0.95)


def report(photos: Sequence[Pixels], folder: Path, sharp: Path | None) -> Iterator[str]:
    """Ours are drawn from a JPEG of each photo. The peers are handed the reference itself."""
    results, ratios = defaultdict(list), defaultdict(list)
    for photo in photos:
        (original := folder / "photo.jpg").write_bytes(saved(photo, "jpeg", quality=92))
        width = min(_WIDTH, photo.shape[1] * 5 // 6)
        files, seconds = {}, {}
        for name in (*_AIMS, _DRAFT, _RENDITION):
            began = time.process_time()
            files[name] = _drawn(original, width, name)
            seconds[name] = time.process_time() - began
        shown = {name: _shown(file) for name, file in files.items()}
        with Image.open(original) as picture:
            size = width, len(shown[_DRAFT])
            panel = Panel(np.asarray(picture.resize(size, Image.Resampling.LANCZOS)))
        verdicts = dict(zip(shown, panel.judge(list(shown.values())), strict=True))
        for name, verdict in verdicts.items():
            results[name].append((verdict.ssimulacra2, len(files[name]), seconds[name]))
        ours = [Point(len(files[name]), verdicts[name]) for name in _AIMS]
        for peer, points in _peers(panel, folder, sharp):
            ratios[peer].append(np.log(byte_ratios(ours, points)).mean(axis=0))

    header = ["Options", "Aim", "Score", "Within 3 of the aim", "Bytes", "Time"]
    yield markdown_table(header, [_row(name, np.array(rows)) for name, rows in results.items()])
    rows = [
        [peer, *(f"{ratio:.2f}" for ratio in np.exp(np.mean(logs, axis=0)))]
        for peer, logs in ratios.items()
    ]
    yield markdown_table(["Our bytes over those of", *JUDGES], rows)


def weights(paths: Sequence[Path]) -> Iterator[str]:
    """Each file made smaller, over its own bytes: in its own format, and with `auto=format`."""

    def cell(path: Path, fraction: float) -> str:
        pictures = (render(path, f"w={fraction}&auto={auto}", _ACCEPTED) for auto in ("", "format"))
        return "; ".join(f"{len(each.data) / path.stat().st_size:.2f}" for each in pictures)

    rows = [[path.stem, *(cell(path, fraction) for fraction in _FRACTIONS)] for path in paths]
    yield markdown_table(["At a width of", *(f"{each:.0%}" for each in _FRACTIONS)], rows)


def _drawn(original: Path, width: int, name: str) -> bytes:
    if name != _DRAFT:
        return render(original, f"w={width}&{name}", _ACCEPTED).data
    facts = describe(original, MAX_PIXELS)
    recipe = recipe_for(Options(w=width, auto=("format",)), facts, _ACCEPTED)
    return draw(recipe, facts, Inputs(None, original)).data


def _shown(file: bytes) -> Pixels:
    return bmmv.decode(file) if file.startswith(b"BMMV") else read_image(file).pixels


def _peers(panel: Panel, folder: Path, sharp: Path | None) -> Iterator[tuple[str, list[Point]]]:
    yield "A plain AVIF (speed 6, 4:4:4)", peer_points(panel, AVIF, _AVIF_QUALITIES)
    if not sharp:
        return
    (reference := folder / "reference.png").write_bytes(saved(panel.reference, "png"))
    for name, title in _SHARP_FORMATS.items():
        command = ["node", "-e", _SHARP, str(reference), name]
        file = subprocess.run(command, cwd=sharp, stdout=subprocess.PIPE, check=True).stdout
        yield f"sharp's default {title}", [Point(len(file), *panel.judge([opened(file)]))]


def _row(name: str, results: np.ndarray) -> list[str]:
    aim, (scores, lengths, seconds) = _AIMS.get(name, 75), results.T
    return [
        name,
        str(aim),
        f"{scores.mean():.1f} ({scores.min():.1f} to {scores.max():.1f})",
        f"{np.sum(abs(scores - aim) <= 3)} of {len(scores)}",
        f"{lengths.mean() / 1000:.1f} kB",
        f"{seconds.mean():.2f} s",
    ]
