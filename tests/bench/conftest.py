import pytest


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path):
    """The benchmarks' tests neither read nor fill the user's cache."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
