import pytest

from bmmv.reading.formats import heic


@pytest.fixture(autouse=True)
def _default_heic_library(monkeypatch):
    """The tests write HEIC with pillow-heif, which most installs lack."""
    monkeypatch.setattr(heic, "_LIBRARIES", ("pi_heif",))
