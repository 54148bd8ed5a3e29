"""Keeps every test apart from the settings of whoever runs it."""

import atexit
import os
import shutil
import tempfile

from hypothesis import HealthCheck, settings

for name in [name for name in os.environ if name.startswith("BMMV_") and name != "BMMV_SIMD"]:
    del os.environ[name]
os.environ["BMMV_CACHE_DIR"] = tempfile.mkdtemp(prefix="bmmv-tests-")
atexit.register(shutil.rmtree, os.environ["BMMV_CACHE_DIR"], ignore_errors=True)

settings.register_profile(
    "repeatable",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")
