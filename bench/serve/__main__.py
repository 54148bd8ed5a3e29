"""python bench/serve PHOTOS: the server under wrk beside nginx, and what its other work costs."""

import argparse
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from bench.common.images import image_paths
from bench.common.report import hardware
from bench.serve.costs import first_requests, listing
from bench.serve.first import first_pictures
from bench.serve.load import CONNECTIONS, under_load
from bench.serve.peers import bmmv_server
from bench.serve.rivals import beside_rivals

PARTS = ("costs", "load", "listing", "first", "rivals")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photos", type=Path, help="a folder; the load is on its first photo")
    parser.add_argument("--seconds", type=int, default=5, help="of each run of wrk")
    parser.add_argument("--only", choices=PARTS, nargs="+", default=PARTS)
    for rival in ("thumbor", "ipx"):
        parser.add_argument(f"--{rival}", type=Path, help="its program, installed elsewhere")
    arguments = parser.parse_args()
    photos = image_paths(arguments.photos)

    print(f"{hardware()}; wrk with one thread and {CONNECTIONS} connections\n")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with bmmv_server(folder / "store") as server:
            if "costs" in arguments.only:
                print(first_requests(server, photos), end="\n\n", flush=True)
            if "load" in arguments.only:
                print(under_load(server, photos[0], folder, arguments.seconds), end="\n\n")
        if "listing" in arguments.only:
            print(listing(folder), end="\n\n")
        if "first" in arguments.only:
            print(first_pictures(photos, folder), end="\n\n")
        if "rivals" in arguments.only:
            programs = arguments.thumbor, arguments.ipx
            print(beside_rivals(photos, folder, arguments.seconds, *programs))


if __name__ == "__main__":
    main()
