"""`bmmv serve`, `bmmv worker` and `bmmv verify`."""

from __future__ import annotations

import logging
import re
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bmmv.errors import Error, OptionError

if TYPE_CHECKING:
    from bmmv_server.settings import Settings

StoreFlag = Annotated[
    str | None,
    typer.Option(help="A folder or s3://bucket/prefix.", show_default="BMMV_STORE, or bmmv-store"),
]
BrokerFlag = Annotated[
    str | None, typer.Option(help="redis://host:port/db, for workers.", show_default="BMMV_BROKER")
]
SourceFlag = Annotated[
    list[str] | None,
    typer.Option(
        metavar="[NAME=]PLACE",
        help="Your images: a folder, s3://bucket/prefix or https://host/prefix/. "
        "Repeat it with names for more, such as blog=s3://blog-images.",
        show_default="BMMV_SOURCE",
    ),
]
ConfigFlag = Annotated[
    Path | None, typer.Option(help="A TOML file of settings.", show_default="BMMV_CONFIG")
]


def serve(
    host: Annotated[
        str | None,
        typer.Option(help="Beyond loopback it needs BMMV_API_KEY.", show_default="127.0.0.1"),
    ] = None,
    port: Annotated[int | None, typer.Option(help="0 takes any.", show_default="8000")] = None,
    workers: Annotated[int | None, typer.Option(help="Processes.", show_default="1")] = None,
    store: StoreFlag = None,
    broker: BrokerFlag = None,
    source: SourceFlag = None,
    config: ConfigFlag = None,
) -> None:
    """Run the image server and its gallery. docs/operation.md lists all its settings."""
    from bmmv_server import launch

    places = {"store": store, "broker": broker, "config": config, **sources_in(source or [])}
    launch.serve(start(host=host, port=port, workers=workers, **places))


def worker(store: StoreFlag = None, broker: BrokerFlag = None, config: ConfigFlag = None) -> None:
    """Encode uploads for the servers that share this store and broker."""
    from bmmv_server.store import open_store

    settings = start(store=store, broker=broker, config=config)
    if not settings.broker:
        raise OptionError("a worker needs a broker; set BMMV_BROKER=redis://host:6379/0")
    from bmmv_server.jobs.worker import work

    work(open_store(settings.store), settings)


def verify(
    folder: Annotated[
        str | None, typer.Argument(metavar="[STORE]", help="The same as --store.")
    ] = None,
    store: StoreFlag = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Report, and change nothing.")] = False,
    config: ConfigFlag = None,
) -> None:
    """Check a store against its checksums, and rebuild damaged files from their originals."""
    from bmmv_server.jobs.encode import Encoder
    from bmmv_server.jobs.sandbox import Sandbox
    from bmmv_server.jobs.verify import Verifier
    from bmmv_server.store import open_store

    settings = start(store=folder or store, config=config)
    opened = open_store(settings.store)
    if not opened.exists():
        raise Error(f"{settings.store} is not a bmmv store; name one with --store or BMMV_STORE")
    images = mended = damaged = 0
    with closing(Sandbox(settings.job_seconds)) as sandbox:
        verifier = Verifier(opened, Encoder(opened, sandbox, settings), mend=not dry_run)
        for image_id, findings in verifier.check():
            for finding in findings:
                print(f"{image_id}: {finding.fault}{'; rebuilt' * finding.mended}", flush=True)
            whole = all(finding.mended for finding in findings)
            images += 1
            mended += bool(findings) and whole
            damaged += not whole
    print(f"images checked: {images}, rebuilt: {mended}, still damaged: {damaged}")
    if damaged:
        raise typer.Exit(1)


def sources_in(flags: list[str]) -> dict[str, Any]:
    """The settings that `--source` gives."""
    by_name: dict[str, str] = {}
    for flag in flags:
        found = None if Path(flag).is_dir() else re.fullmatch(r"([\w.-]+)=(.+)", flag, re.DOTALL)
        name, place = found.groups() if found else ("", flag)
        if by_name.setdefault(name, place) != place:
            raise OptionError(
                f"two sources have the name {name!r}; give each its own"
                if name
                else "only one --source can be without a name; write the others as NAME=PLACE"
            )
    return {"source": by_name.pop("", None), "sources": by_name or None}


def start(**flags: Any) -> Settings:
    from bmmv_server import log
    from bmmv_server.settings import load_settings, misspelt_variables

    log.configure()
    for name, meant in misspelt_variables().items():
        logging.getLogger(__name__).warning("%s is no setting; did you mean %s?", name, meant)
    return load_settings(**flags)
