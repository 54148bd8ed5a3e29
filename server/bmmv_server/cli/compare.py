"""`bmmv compare`: every method and the common formats on one picture."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from bmmv.errors import OptionError
from bmmv.reading.formats import SUFFIXES
from bmmv.sizes import MAX_PIXELS, Region
from bmmv.spelling import parse_bytes, parse_pixels, parse_region
from bmmv_server.cli import flags
from bmmv_server.cli.files import STANDARD, read_whole, refuse_overwrite, write_whole
from bmmv_server.cli.messages import printable, say

if TYPE_CHECKING:
    from bmmv.compare.measure import Comparison
    from bmmv.methods.interface import Pixels

_OUTPUT_HELP = "The HTML page to write, or - for standard output. By default NAME.compare.html."
_BYTES_HELP = "A file size to compare at, such as 8k. May be repeated. By default there are four."
_REGION_HELP = "The part to compare. By default all, or the middle megapixel of a larger image."
_SCORE_HELP = "Score by SSIMULACRA 2, not SSIM. It is slower, and needs pip install ssimulacra2."


def compare(
    source: Annotated[Path, flags.argument("IMAGE", "An image, or - for standard input.")],
    output: Annotated[Path | None, flags.option("OUT", _OUTPUT_HELP, "--output", "-o")] = None,
    max_bytes: Annotated[list[str] | None, flags.option("BYTES", _BYTES_HELP)] = None,
    region: Annotated[flags.Text, flags.option("X,Y,W,H", _REGION_HELP)] = None,
    ssimulacra2: Annotated[bool, flags.switch("--ssimulacra2", _SCORE_HELP)] = False,
    max_pixels: flags.MaxPixels = str(MAX_PIXELS),
) -> None:
    """Compare bmmv with JPEG, WebP, JPEG 2000 and AVIF on one image, at equal file sizes."""
    from bmmv.compare.page import page

    title = "image" if source == STANDARD else source.name
    output = output or Path(f"{Path(title).stem}.compare.html")
    refuse_overwrite(output, [source])
    if output.suffix.lower() in SUFFIXES | {".bmmv"}:
        raise OptionError(f"the output is an HTML page, and cannot be named {output}")
    budgets = [parse_bytes(text) for text in max_bytes or []]
    wanted = flags.parsed(parse_region, region, "region")

    pixels, notes = _read(source, wanted, parse_pixels(max_pixels))
    for note in notes:
        say(note)
    comparison = _measure(pixels, budgets, ssimulacra2)
    _print_table(comparison, to_stderr=output == STANDARD)
    write_whole(output, page(comparison, printable(title), notes))
    if output != STANDARD:
        say(f"The curves and the pictures are in {output}")


def _read(source: Path, wanted: Region | None, max_pixels: int) -> tuple["Pixels", list[str]]:
    """The pixels to code, and what the reader should know about them."""
    from bmmv.compare.regions import coded_region, crop
    from bmmv.reading import probe, read_image

    picture = read_image(read_whole(source) if source == STANDARD else source, max_pixels)
    height, width, _ = picture.pixels.shape
    part = coded_region(width, height, wanted)
    extent = f"{width}×{height} pixels"
    if (part.width, part.height) != (width, height):
        extent += f", of which the {part.width}×{part.height} at {part.x},{part.y} are compared"
        extent += "" if wanted else " (--region chooses another part)"
    notes = [f"{extent}.", *picture.warnings]
    if source.is_file() and probe(source, max_pixels).format == "JPEG":
        notes.append("The original is a JPEG. Its 8×8 blocks favour JPEG and dct-speck.")
    return crop(picture.pixels, part), notes


def _measure(pixels: "Pixels", budgets: list[int], ssimulacra2: bool) -> "Comparison":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn

    from bmmv.compare.measure import measure
    from bmmv.compare.scores import PSNR, SSIM, SSIMULACRA_2

    metrics = (PSNR, SSIMULACRA_2 if ssimulacra2 else SSIM)
    console = Console(stderr=True)
    columns = ("Comparing", BarColumn(), TaskProgressColumn(), "{task.description}")
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("", total=1)
        return measure(
            pixels,
            budgets,
            metrics,
            lambda name, done: bar.update(task, description=name, completed=done),
        )


def _print_table(comparison: "Comparison", *, to_stderr: bool) -> None:
    from rich.console import Console
    from rich.table import Column, Table

    from bmmv.compare.figures import budget_heading, explanation, scores_text

    headings = ("\n".join(budget_heading(comparison, budget)) for budget in comparison.budgets)
    columns = (Column(heading, justify="right", overflow="fold") for heading in headings)
    corner = " /\n".join(metric.name for metric in comparison.metrics)
    table = Table(Column(corner, overflow="fold"), *columns, box=None, pad_edge=False)
    for name, outcomes in comparison.outcomes.items():
        table.add_row(name, *map(scores_text, outcomes))
    console = Console(stderr=to_stderr, markup=False, highlight=False)
    console.print(table, "", *comparison.refusals(), explanation(comparison), sep="\n")
