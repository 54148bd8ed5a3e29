"""`bmmv upload`: images and folders to a server."""

import io
import os
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bmmv.spelling import parse_encode_options
from bmmv_server.cli import flags
from bmmv_server.cli.batch import Batch, progress_bar
from bmmv_server.cli.files import STANDARD, read_whole
from bmmv_server.cli.messages import printable, say

if TYPE_CHECKING:
    from bmmv_server.cli.client import Client, Uploaded

_KEY_HELP = "The server's API key. Prefer the variable: other users of a machine can see a flag."
URL_OPTION = typer.Option("--url", "--server", envvar="BMMV_URL", metavar="URL", help="The server.")
KeyFlag = Annotated[flags.Text, typer.Option(envvar="BMMV_API_KEY", metavar="KEY", help=_KEY_HELP)]


def upload(
    inputs: flags.Images,
    url: Annotated[str, URL_OPTION] = "http://127.0.0.1:8000",
    api_key: KeyFlag = None,
    quality: flags.Quality = None,
    max_bytes: flags.MaxBytes = None,
    lossless: flags.Lossless = False,
    tune: flags.Tune = None,
    roi: flags.Roi = None,
    method: flags.Method = None,
) -> None:
    """Upload images to a server, and print the URL of each beside its path."""
    from bmmv_server.cli.client import Client

    query = flags.given(
        quality=quality, max_bytes=max_bytes, lossless=lossless, tune=tune, roi=roi, method=method
    )
    parse_encode_options(query)
    batch = Batch()
    sizes = {item.path: _size(item.path) for item in batch.gather(inputs, with_bmmv=True)}
    with (
        closing(Client(url, api_key)) as client,
        progress_bar("Uploading", sum(sizes.values()), of_bytes=True) as advance,
    ):
        for path, size in sizes.items():
            with batch.attempt(path):
                image = _send(client, path, query, size, advance)
                for warning in image.warnings:
                    say(f"bmmv: warning: {path}: {warning}")
                print(f"{image.address}  {printable(path)}", flush=True)
    batch.finish()


def _send(
    client: "Client", path: Path, query: dict[str, str], size: int, advance: Callable[[int], None]
) -> "Uploaded":
    shown = 0

    def show(sent: int) -> None:
        nonlocal shown
        advance(min(sent, size) - shown)
        shown = min(sent, size)

    if path != STANDARD:
        query = {**query, "name": os.fsencode(path.name).decode(errors="replace")}
    try:
        # A pipe is held in memory, so that it can be sent again.
        with path.open("rb") if size else io.BytesIO(read_whole(path)) as file:
            return client.upload(file, query, show)
    finally:
        show(size)


def _size(path: Path) -> int:
    return os.path.getsize(path) if path != STANDARD and os.path.isfile(path) else 0
