"""Faults for the processes that run jobs, which find this on their PYTHONPATH.

An encode notes its process in this file's folder and waits while the file `hold` is there. So does
the drawing of an AVIF. A picture 13 pixels wide crashes the process, as a broken library would.
"""

import os
import signal
import sys
import time
from pathlib import Path

if "bmmv_server.jobs.child" in sys.orig_argv:
    from bmmv_server.jobs import drawing, tasks

    folder, encode_image, draw = Path(__file__).parent, tasks.encode_image, drawing.draw

    def begin():
        with (folder / "encodes").open("a") as encodes:
            print(os.getpid(), file=encodes)
        while (folder / "hold").exists():
            time.sleep(0.01)

    def faulty_encode(*arguments, **more):
        begin()
        data, picture = encode_image(*arguments, **more)
        if picture.pixels.shape[1] == 13:
            os.kill(os.getpid(), signal.SIGSEGV)
        return data, picture

    def faulty_draw(recipe, *more):
        if recipe.format == "avif":
            begin()
        return draw(recipe, *more)

    tasks.encode_image, drawing.draw = faulty_encode, faulty_draw
