"""Liu, Huang and Zheng: how near the file comes to the ratio that the table was made for."""

import bmmv
from bench.papers.grey_images import decibels, decoded, show
from bmmv.methods import hvs_dp
from bmmv.methods.interface import Pixels
from bmmv.options import EncodeOptions

_PAPER = {10: 9, 11.4: 9.9, 13.33: 12.75, 16: 13.65, 20: 15.3}


def ratios(lena: Pixels) -> None:
    drafter = hvs_dp.Drafter(lena, EncodeOptions())
    rows = []
    for target, claim in _PAPER.items():
        uncorrected = drafter.draft(8 * lena.size / target).length
        data = bmmv.encode(lena, method="hvs-dp", max_bytes=int(lena.size / target))
        ours = [f"{lena.size / length:.2f}" for length in (uncorrected, len(data))]
        rows.append([f"{target}", f"{claim}", *ours, decibels(lena, decoded(data))])
    show(
        "Compression ratios on Lena 256²",
        ["Target", "Paper", "From the estimate alone", "Corrected, whole file", "dB"],
        rows,
    )


def region_of_interest(lena: Pixels) -> None:
    x, y, width, height = face = 232, 240, 120, 136
    inside = slice(y, y + height), slice(x, x + width)
    rows = []
    for name, roi in {"None": None, "The face": face}.items():
        shown = decoded(bmmv.encode(lena, method="hvs-dp", max_bytes=lena.size // 32, roi=roi))
        rows.append([name, decibels(lena[inside], shown[inside]), decibels(lena, shown)])
    show("Lena 512² at 0.25 bits a pixel", ["Region", "dB of the face", "dB of the whole"], rows)
