"""python bench/papers CLASSIC [PHOTOS]

CLASSIC holds lena-256.png, lena-512.png and barbara-512.png, in grey. With PHOTOS, a folder of
colour images, the methods' time and default quality are measured too.
"""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from bench.common.images import image_paths
from bench.common.report import hardware
from bench.papers import classic, dct_speck, hvs_dp, overview, sa4_vq
from bench.papers.grey_images import load_grey


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("classic", type=Path)
    parser.add_argument("photos", type=Path, nargs="?")
    arguments = parser.parse_args()
    small_lena, lena, barbara = (
        load_grey(arguments.classic / f"{name}.png")
        for name in ("lena-256", "lena-512", "barbara-512")
    )
    photos = image_paths(arguments.photos) if arguments.photos else []

    print(hardware())
    overview.half_a_bit(lena)
    classic.four_sizes(small_lena)
    classic.against_peers(small_lena)
    dct_speck.quality({"Lena": lena, "Barbara": barbara})
    dct_speck.encoding_time(lena)
    dct_speck.bit_errors(lena)
    sa4_vq.largest_errors({"Barbara": barbara, "Lena": lena})
    sa4_vq.sharing(lena)
    hvs_dp.ratios(small_lena)
    hvs_dp.region_of_interest(lena)
    if photos:
        overview.on_photos(photos)


if __name__ == "__main__":
    main()
