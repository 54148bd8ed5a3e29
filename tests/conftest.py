"""Keeps every test apart from the settings of whoever runs it, and orders the run."""

import atexit
import os
import shutil
import tempfile

from hypothesis import HealthCheck, settings

for name in [name for name in os.environ if name.startswith("BMMV_") and name != "BMMV_SIMD"]:
    del os.environ[name]
os.environ["BMMV_CACHE_DIR"] = tempfile.mkdtemp(prefix="bmmv-tests-")
# Each process that imports NumPy would start a thread for every core, which spins while it waits.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
atexit.register(shutil.rmtree, os.environ["BMMV_CACHE_DIR"], ignore_errors=True)

settings.register_profile(
    "repeatable",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")

_SLOWEST_FOLDERS = ("browser", "package", "fuzz", "server")


def pytest_collection_modifyitems(items):
    """The long files start first, so that the workers finish together."""
    ranks = {folder: rank for rank, folder in enumerate(_SLOWEST_FOLDERS)}
    items.sort(key=lambda item: ranks.get(item.path.parent.name, len(ranks)))
