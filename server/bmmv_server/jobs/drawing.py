"""Names the drawing for a child process, so that the server need not load its libraries."""

import resource
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from bmmv_server.drawing.facts import Drawn, Facts, Inputs
from bmmv_server.drawing.plan import needs
from bmmv_server.drawing.recipe import Recipe

_SPARE_MEMORY = 512 << 20


def warm_up() -> None:
    """Loads what the first upload and the first picture would otherwise wait for."""
    from bmmv_server.drawing import draw, encode  # noqa: F401
    from bmmv_server.jobs import tasks

    tasks.warm_up()
    encode.warm_up()


def describe(path: Path, max_pixels: int) -> Facts:
    from bmmv_server.drawing import describe

    with _memory_limit(4 * path.stat().st_size):
        return describe.describe(path, max_pixels)


def draw(recipe: Recipe, facts: Facts, inputs: Inputs) -> Drawn:
    from bmmv_server.drawing import draw

    others = [each for each, _ in inputs.overlays.values()]
    if not any(each.is_document for each in (facts, *others)):
        return draw.draw(recipe, facts, inputs)
    with _memory_limit(needs(recipe, facts, others).memory):
        return draw.draw(recipe, facts, inputs)


@contextmanager
def _memory_limit(expected: int) -> Iterator[None]:
    """No header says how much memory an SVG or a PDF will take. Only Linux can enforce this."""
    before = resource.getrlimit(resource.RLIMIT_DATA)
    with suppress(OSError, ValueError):
        in_use = int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_DATA, (in_use + expected + _SPARE_MEMORY, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)
