"""Benchmarks and training. Each folder with a `__main__.py` runs as `python bench/NAME`."""
