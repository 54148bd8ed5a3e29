"""The `bmmv` command. Each command imports what is slow to load only when it runs."""

import io
import sys
import warnings
from collections.abc import Callable
from importlib.metadata import version
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from bmmv.errors import OptionError
from bmmv.spelling import check_names
from bmmv_server.cli import compare, cut, decode, encode, info, service, source, upload
from bmmv_server.cli.messages import FAULTS, describe, say


class _Command(TyperCommand):
    """Answers a misspelt option with all the valid ones, where Typer names only near matches."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except typer.TyperException as error:
            if given := getattr(error, "option_name", None):
                options = (each for each in self.get_params(ctx) if each.opts[0].startswith("-"))
                names = [name for each in options for name in (*each.opts, *each.secondary_opts)]
                check_names([given], names)
            raise


app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_PANELS: dict[str, list[Callable[..., None]]] = {
    "Images": [encode.encode, decode.decode, info.info, cut.cut, compare.compare, upload.upload],
    "Server": [
        service.serve,
        source.warm,
        source.purge,
        source.sign,
        service.worker,
        service.verify,
    ],
}
for _panel, _commands in _PANELS.items():
    for _command in _commands:
        app.command(cls=_Command, rich_help_panel=_panel)(_command)


def _print_version(asked: bool) -> None:
    if asked:
        print("bmmv", version("bmmv"))
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """An image server, and tools for its progressive .bmmv files."""


def main(arguments: list[str] | None = None) -> None:
    """Exits with 0, with 1 if anything failed, or with 2 if an option is wrong."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            # Pillow's remarks on odd metadata name lines of its source, which help no one here.
            warnings.filterwarnings("ignore", module=r"PIL\.")
            app(arguments, prog_name="bmmv")
    except FAULTS as error:
        say(f"bmmv: error: {describe(error)}")
        sys.exit(2 if isinstance(error, OptionError) else 1)
