"""Faults for the processes that run jobs, which find this on their PYTHONPATH.

An encode notes its process in the folder FAULTS and waits while the file `hold` is there. A picture
13 pixels wide crashes the process, as a broken image library would.
"""

import os
import signal
import sys
import time
from pathlib import Path

if "bmmv_server.jobs.child" in sys.orig_argv:
    from bmmv_server.jobs import tasks

    folder, encode_pixels = Path(os.environ["FAULTS"]), tasks.encode_pixels

    def faulty(pixels, options, **more):
        with (folder / "encodes").open("a") as encodes:
            print(os.getpid(), file=encodes)
        while (folder / "hold").exists():
            time.sleep(0.01)
        if pixels.shape[1] == 13:
            os.kill(os.getpid(), signal.SIGSEGV)
        return encode_pixels(pixels, options, **more)

    tasks.encode_pixels = faulty
