"""The options that several commands share. They arrive as text, for `bmmv.spelling` to read."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from bmmv.options import METHODS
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
Images = Annotated[list[Path], argument("IN", "Images or folders, or - for standard input.")]
Encoded = Annotated[
    list[Path],
    argument("IN", ".bmmv files or folders, or - for standard input. A file may be incomplete."),
]
Output = Annotated[
    str, option("OUT", "A file, a folder, or - for standard output.", "--output", "-o")
]
Force = Annotated[
    bool, switch("--force", "Write every output, even if it is up to date or may be an original.")
]
_QUALITY_HELP = "Higher is sharper and larger. The default, 80, looks like the original."
Quality = Annotated[Text, option("1..100", _QUALITY_HELP, "--quality", "-q")]
MaxBytes = Annotated[Text, option("BYTES", "The largest file to write, such as 8000, 8k or 1.5MB.")]
Lossless = Annotated[bool, switch("--lossless", "Keep every visible pixel exactly.")]
Tune = Annotated[
    Text, option("NAME", "visual, the default, looks best. psnr has the least squared error.")
]
Roi = Annotated[Text, option("X,Y,W,H", "The part of the picture that sharpens first.")]
_METHOD_HELP = f"{METHODS[0]} by default. For research: {', '.join(METHODS[1:])}."
Method = Annotated[Text, option("NAME", _METHOD_HELP)]
FormatVersion = Annotated[Text, option("N", "Give 1 for a file that bmmv 1.0 can read.")]
_SIZE_HELP = f"A fraction of the area: {', '.join(SIZES)}. 1/4 is half the width and height."
Size = Annotated[Text, option("SIZE", _SIZE_HELP)]
Region = Annotated[Text, option("X,Y,W,H", "Only this part, in pixels of the full-size picture.")]
Threads = Annotated[Text, option("N", "The most threads to use. The default is one for each core.")]
MaxPixels = Annotated[
    str, typer.Option(metavar="PIXELS", help="Refuse an image with more pixels than this.")
]


def parsed(parse: Callable[[str, str], T], text: str | None, name: str) -> T | None:
    return None if text is None else parse(text, name)


def given(**flags: str | bool | None) -> dict[str, str]:
    """The flags that were set, as they would stand in a query."""
    return {
        name: "true" if value is True else value
        for name, value in flags.items()
        if value is not None and value is not False
    }
