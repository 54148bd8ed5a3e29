"""Makes a trained table or a tuning again from a folder of images.

`entropy` and `filters` rewrite tables in the core, which are part of the format: files that were
made with other tables no longer decode. The others print values for the encoder alone.
"""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from bench.common.images import image_paths, load, part_of
from bench.train.classifier import screens_without_photos, train_classifier
from bench.train.entropy import train_entropy
from bench.train.filters import train_filters
from bench.train.quality import train_quality
from bench.train.weights import train_weights

TRAINERS = {
    "entropy": train_entropy,
    "filters": train_filters,
    "weights": train_weights,
    "quality": train_quality,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="bench/train", description=__doc__)
    parser.add_argument("table", choices=[*TRAINERS, "classifier"])
    parser.add_argument("split", type=Path, help="a folder whose every third image is left out")
    parser.add_argument("whole", type=Path, nargs="*", help="folders of which all are used")
    parser.add_argument("--screens", type=Path, help="for classifier: a folder of screen content")
    arguments = parser.parse_args()
    if (arguments.table == "classifier") != bool(arguments.screens):
        parser.error("classifier needs --screens, and the others do not take it")
    paths = part_of(image_paths(arguments.split), "training")
    paths += [path for folder in arguments.whole for path in image_paths(folder)]
    images = [load(path) for path in paths]
    if arguments.screens:
        train_classifier(images, screens_without_photos(arguments.screens))
    else:
        TRAINERS[arguments.table](images)
