"""Keeps every test apart from the settings of whoever runs it."""

import os

from hypothesis import HealthCheck, settings

for name in [name for name in os.environ if name.startswith("BMMV_") and name != "BMMV_SIMD"]:
    del os.environ[name]

settings.register_profile(
    "repeatable",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")
