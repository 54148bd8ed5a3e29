"""Five measures of how close a picture is to its reference. Verdicts are kept on disk."""

import csv
import hashlib
import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import imageio_ffmpeg
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from bench.common.cache import is_remembered, remembered
from bmmv.compare.scores import psnr
from bmmv.methods.interface import Pixels
from bmmv.score import Scorer

JUDGES = ("SSIMULACRA 2", "Butteraugli", "VMAF", "MS-SSIM", "PSNR")
# MS-SSIM needs 11 pixels after four halvings.
LEAST_SIDE = 176
_LIBVMAF = (
    "[0]format=yuv444p[picture];[1]format=yuv444p[reference];[picture][reference]libvmaf="
    "model=version=vmaf_v0.6.1neg:feature=name=float_ms_ssim:log_fmt=csv:log_path=log.csv"
)


class Verdict(NamedTuple):
    ssimulacra2: float
    butteraugli: float
    """The 3-norm. Lower is better."""
    vmaf: float
    """The `neg` model, which gives no credit for sharpening. Like MS-SSIM, it sees only luma."""
    ms_ssim: float
    psnr: float
    """Over all RGB samples."""

    def merits(self) -> NDArray[np.float64]:
        """Each judge on a scale that rises, nearly in a line, with the logarithm of the bytes."""
        losses = (100 - self.ssimulacra2, self.butteraugli, 100 - self.vmaf, 1 - self.ms_ssim)
        return -np.log(np.maximum([*losses, 10 ** (-self.psnr / 10)], 1e-7))


class Panel:
    """Judges RGB pictures against one reference, in about 1.5 seconds a megapixel."""

    def __init__(self, reference: Pixels) -> None:
        if min(reference.shape[:2]) < LEAST_SIDE:
            raise SystemExit(f"MS-SSIM needs {LEAST_SIDE} pixels a side, not {reference.shape[:2]}")
        if not shutil.which("butteraugli_main"):
            raise SystemExit("butteraugli_main is missing; Debian has it in libjxl-devtools")
        self.reference = reference
        self.fingerprint = _fingerprint(reference)

    def judge(self, pictures: Sequence[Pixels]) -> list[Verdict]:
        """Pass all the pictures at once: they share one run of ffmpeg."""
        keys = [f"verdict {self.fingerprint} {_fingerprint(picture)}" for picture in pictures]
        by_key = zip(keys, pictures, strict=True)
        new = {key: picture for key, picture in by_key if not is_remembered(key)}
        for key, verdict in zip(new, self._judge_afresh(list(new.values())), strict=True):
            remembered(key, verdict.__iter__)
        return [Verdict(*remembered(key, list)) for key in keys]

    @cached_property
    def _scorer(self) -> Scorer:
        return Scorer(self.reference)

    def _judge_afresh(self, pictures: Sequence[Pixels]) -> list[Verdict]:
        if not pictures:
            return []
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            Image.fromarray(self.reference).save(folder / "reference.ppm")
            return [
                Verdict(
                    self._scorer.score(picture),
                    _butteraugli(folder, picture),
                    float(row["vmaf"]),
                    float(row["float_ms_ssim"]),
                    min(psnr(self.reference, picture), 70),
                )
                for picture, row in zip(pictures, _libvmaf(folder, pictures), strict=True)
            ]


def _fingerprint(pixels: Pixels) -> str:
    return f"{pixels.shape} {hashlib.sha256(pixels.tobytes()).hexdigest()}"


def _butteraugli(folder: Path, picture: Pixels) -> float:
    Image.fromarray(picture).save(folder / "picture.ppm")
    command = ["butteraugli_main", "reference.ppm", "picture.ppm", "--pnorm", "3"]
    printed = subprocess.run(command, cwd=folder, capture_output=True, check=True, text=True).stdout
    return float(re.findall(r"3-norm: (\S+)", printed)[0])


def _libvmaf(folder: Path, pictures: Sequence[Pixels]) -> list[dict[str, str]]:
    """The pictures are the frames of a video. The reference is still, so VMAF sees no motion."""
    height, width, _ = pictures[0].shape
    frames = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", f"{width}x{height}", "-i", "-"]
    inputs = [*frames, "-i", "reference.ppm", "-filter_complex_threads", "1"]
    subprocess.run(
        [
            imageio_ffmpeg.get_ffmpeg_exe(),
            "-v",
            "error",
            *inputs,
            "-lavfi",
            _LIBVMAF,
            "-f",
            "null",
            "-",
        ],
        input=b"".join(picture.tobytes() for picture in pictures),
        cwd=folder,
        check=True,
    )
    return list(csv.DictReader((folder / "log.csv").read_text().splitlines()))
