"""Names the drawing for a child process, so that the server need not load its libraries."""

from bmmv_server.previews.facts import Facts, Inputs
from bmmv_server.previews.recipe import Recipe


def warm_up() -> None:
    """Loads what the first upload and the first picture would otherwise wait for."""
    from bmmv_server.jobs import tasks
    from bmmv_server.previews import draw

    tasks.warm_up()
    draw.warm_up()


def draw(recipe: Recipe, facts: Facts, inputs: Inputs) -> bytes:
    from bmmv_server.previews import draw

    return draw.draw(recipe, facts, inputs)
