"""`bmmv warm`, `bmmv purge` and `bmmv sign`."""

import re
from contextlib import closing
from datetime import timedelta
from typing import Annotated

import typer

from bmmv.errors import OptionError
from bmmv_server.cli.messages import say
from bmmv_server.cli.service import ConfigFlag, SourceFlag, sources_in, start
from bmmv_server.cli.upload import URL_OPTION, KeyFlag

_UNIT_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400, "w": 604_800}


def warm(
    location: Annotated[
        str | None, typer.Argument(metavar="[SOURCE]", help="The same as --source.")
    ] = None,
    source: SourceFlag = None,
    widths: Annotated[
        str | None,
        typer.Option(metavar="320,640", help="Make each image's final pictures at these widths."),
    ] = None,
    options: Annotated[
        str, typer.Option(metavar="QUERY", help="The other options of those pictures' URLs.")
    ] = "auto=format",
    config: ConfigFlag = None,
) -> None:
    """Fill the server's cache from a folder or a bucket, ahead of its visitors."""
    from bmmv_server.cli import warming

    settings = start(config=config, **sources_in([location] if location else source or []))
    warming.run(settings, widths, options)


def purge(
    paths: Annotated[
        list[str], typer.Argument(metavar="PATH", help="A file, or a folder with / at its end.")
    ],
    prefix: Annotated[
        bool, typer.Option("--prefix", help="Purge every path that starts with a PATH.")
    ] = False,
    url: Annotated[str | None, URL_OPTION] = None,
    api_key: KeyFlag = None,
    config: ConfigFlag = None,
) -> None:
    """Make a running server forget files of its source, and their pictures."""
    from bmmv_server.cli.client import Client

    settings = start(config=config, api_key=api_key)
    key = settings.api_key.get_secret_value() if settings.api_key else None
    with closing(Client(url or _own_url(settings.host, settings.port), key)) as client:
        kinds = {path: "prefix" if prefix or path.endswith("/") else "path" for path in paths}
        counts = {path: client.purge({kind: path}) for path, kind in kinds.items()}
    print(f"files purged: {sum(counts.values())}")
    for path in (path for path, count in counts.items() if not count):
        say(f"bmmv: warning: {path!r} was not cached; paths look like shop/a.jpg or shop/")


def sign(
    address: Annotated[
        str, typer.Argument(metavar="URL", help="A whole URL, or a path with its query.")
    ],
    expires: Annotated[
        str | None, typer.Option(help="A time from now, such as 90s, 30m, 1h or 7d.")
    ] = None,
    config: ConfigFlag = None,
) -> None:
    """Print a URL with its signature, made with BMMV_SIGNING_KEY."""
    from bmmv_server import signing

    key = start(config=config).signing_key
    if key is None:
        raise OptionError("there is no key to sign with; set BMMV_SIGNING_KEY as on the server")
    print(signing.sign(address, key.get_secret_value(), _duration(expires) if expires else None))


def _own_url(host: str, port: int) -> str:
    """Where a server of this machine that listens so is reached."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _duration(text: str) -> timedelta:
    found = re.fullmatch(r"\s*([0-9]{1,7}(?:\.[0-9]+)?)\s*([smhdw]?)\s*", text.lower())
    if not found or not float(found[1]):
        raise OptionError(f"--expires is a time from now, such as 90s, 30m, 1h or 7d, not {text!r}")
    return timedelta(seconds=float(found[1]) * _UNIT_SECONDS[found[2] or "s"])
