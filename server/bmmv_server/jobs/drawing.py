"""Names the drawing for a child process, so that the server need not load its libraries."""

from pathlib import Path

from bmmv_server.drawing.facts import Drawn, Facts, Inputs
from bmmv_server.drawing.recipe import Recipe


def warm_up() -> None:
    """Loads what the first upload and the first picture would otherwise wait for."""
    from bmmv_server.drawing import draw, encode  # noqa: F401
    from bmmv_server.jobs import tasks

    tasks.warm_up()
    encode.warm_up()


def describe(path: Path, max_pixels: int) -> Facts:
    from bmmv_server.drawing import describe

    return describe.describe(path, max_pixels)


def draw(recipe: Recipe, facts: Facts, inputs: Inputs) -> Drawn:
    from bmmv_server.drawing import draw

    return draw.draw(recipe, facts, inputs)
