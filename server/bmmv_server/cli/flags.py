"""The options that several commands share. They arrive as text, for `bmmv.spelling` to read."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from bmmv.options import METHODS, TUNES
from bmmv.sizes import SIZES

T = TypeVar("T")


def option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


def switch(name: str, text: str) -> Any:
    # Typer would show <bool>, as if a value had to follow.
    return option(" ", text, name)


def argument(metavar: str, text: str) -> Any:
    # A file that cannot be read is one failure in a batch, not a mistake in the command.
    return typer.Argument(metavar=metavar, help=text, show_default=False, readable=False)


Text = str | None
Images = Annotated[list[Path], argument("IN...", "Images or folders, or - for standard input.")]
Encoded = Annotated[
    list[Path], argument("IN...", ".bmmv files, cuts, prefixes or folders; - is standard input.")
]
Output = Annotated[
    str, option("OUT", "A file, a folder, or - for standard output.", "--output", "-o")
]
Force = Annotated[bool, switch("--force", "Write outputs that are up to date, too.")]
Quality = Annotated[
    Text, option("1..100", "The default looks like the original.", "--quality", "-q")
]
MaxBytes = Annotated[Text, option("BYTES", "The most bytes to use, such as 8000, 8k or 1.5MB.")]
Lossless = Annotated[bool, switch("--lossless", "Keep every visible pixel exactly.")]
Tune = Annotated[Text, option("NAME", f"What to optimise: {', '.join(TUNES)}.")]
Roi = Annotated[Text, option("X,Y,W,H", "The part that sharpens first.")]
Method = Annotated[Text, option("NAME", f"One of {', '.join(METHODS)}.")]
FormatVersion = Annotated[Text, option("N", "1 writes a file that every release can read.")]
Size = Annotated[Text, option("SIZE", f"By area: {', '.join(SIZES)}, or 1/256 and smaller.")]
Region = Annotated[Text, option("X,Y,W,H", "Only this part, in full-size pixels.")]
Threads = Annotated[Text, option("N", "The most threads to use.")]
MaxPixels = Annotated[str, typer.Option(metavar="PIXELS", help="Refuse larger images.")]


def parsed(parse: Callable[[str, str], T], text: str | None, name: str) -> T | None:
    return None if text is None else parse(text, name)


def given(**flags: str | bool | None) -> dict[str, str]:
    """The flags that were set, as they would stand in a query."""
    return {
        name: "true" if value is True else value
        for name, value in flags.items()
        if value is not None and value is not False
    }
