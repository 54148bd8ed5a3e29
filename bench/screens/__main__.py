"""Screen content against AVIF, JPEG XL and encoder 1, which has no sharp layer.

python bench/screens generate FOLDER      makes FOLDER/tuning and FOLDER/reporting
python bench/screens MEASURE FOLDER       measures the pictures in one folder
"""

import argparse
import sys
from collections import defaultdict
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

import numpy as np

import bmmv
from bench.common.images import image_paths, load
from bench.common.judges import JUDGES
from bench.common.report import hardware, markdown_table
from bench.screens import ratios
from bench.screens.generate import generate

MEASURES = {
    "avif": (ratios.over_avif, JUDGES),
    "lossless": (ratios.over_lossless_peers, ("JPEG XL", "WebP")),
    "half": (
        ratios.at_half_width,
        ("Rendition", "Cut", "Rendition's score", "Cut's score", "Encoder 1's score"),
    ),
    "time": (ratios.times, ("Decoding", "Decoding, lossless", "Encoding")),
    "photos": (ratios.cost_to_a_photo, ("Bytes", "Encoding time")),
}


def main() -> None:
    parser = argparse.ArgumentParser(
        "python bench/screens",
        description=__doc__,
        formatter_class=argparse.RawTextHelpFormatter,
    )
    parser.add_argument("measure", choices=["generate", *MEASURES])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--encoder", type=int, default=bmmv.ENCODER_VERSION)
    arguments = parser.parse_args()
    if arguments.measure == "generate":
        generate(arguments.folder)
        return
    measure, columns = MEASURES[arguments.measure]
    by_kind = defaultdict(list)
    for path in image_paths(arguments.folder):
        figures = measure(load(path, keep_alpha=True), arguments.encoder)
        if arguments.measure == "avif":
            figures.append(float(np.exp(np.log(figures).mean())))
        by_kind[path.stem.split("-")[0]].append(figures)
    everything = [figures for kind in by_kind.values() for figures in kind]
    means = {**by_kind, f"All {len(everything)}": everything}
    rows = {kind: np.exp(np.log(figures).mean(axis=0)) for kind, figures in means.items()}
    rows["Highest"] = np.max(everything, axis=0)
    heading = ["Geometric means", *columns, *["All five"] * (arguments.measure == "avif")]
    print(hardware())
    print(markdown_table(heading, ([k, *(f"{x:.2f}" for x in row)] for k, row in rows.items())))


if __name__ == "__main__":
    main()
