"""What `encode`, `decode` and `cut` share: one output for each input."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from bmmv.errors import OptionError
from bmmv_server.cli.batch import Batch, progress_bar
from bmmv_server.cli.files import STANDARD, Inputs, identity, write_whole
from bmmv_server.cli.messages import say
from bmmv_server.cli.outputs import targets
from bmmv_server.cli.receipts import Receipt


class Made(NamedTuple):
    data: bytes
    width: int
    height: int


class Conversion(NamedTuple):
    verb: str
    make: Callable[[Path], Made]
    options: object
    """All that decides an output, beside its input."""
    suffix: str = ".bmmv"
    reads_bmmv: bool = True


def convert(conversion: Conversion, inputs: list[Path], output: str | None, force: bool) -> None:
    batch = Batch()
    items = batch.gather(
        inputs, with_bmmv=conversion.reads_bmmv, with_others=not conversion.reads_bmmv
    )
    is_single = len(inputs) == 1 and [item.path for item in items] == inputs
    paths = targets(items, output, conversion.suffix, is_single=is_single)
    protected = Inputs(item.path for item in items)

    def write(source: Path, target: Path, quiet: bool = False) -> bytes:
        data, width, height = conversion.make(source)
        write_whole(target, data)
        if target != STANDARD and not quiet:
            say(f"{target}: {width}×{height}, {len(data):,} bytes")
        return data

    if conversion.reads_bmmv and is_single and paths == [Path(output or "")]:
        # One file to one named file is no batch: it is silent, and a wrong option exits with 2.
        protected.refuse_overwrite(paths[0])
        write(inputs[0], paths[0], quiet=True)
        return

    skipped = 0
    with progress_bar(conversion.verb, len(items), of_bytes=False) as advance:
        for (source, _), target in zip(items, paths, strict=True):
            with batch.attempt(source):
                protected.refuse_overwrite(target)
                receipt = Receipt(source, target, (conversion.verb, conversion.options))
                if not force and not is_single and receipt.up_to_date:
                    skipped += 1
                else:
                    if not force and conversion.reads_bmmv:
                        _refuse_original(source, target, receipt)
                    receipt.keep(write(source, target))
            advance(1)
    if skipped:
        say(f"bmmv: outputs that are up to date were skipped: {skipped}")
    batch.finish()


def _refuse_original(source: Path, target: Path, receipt: Receipt) -> None:
    """photo.jpg beside photo.bmmv is most likely what that was encoded from."""
    if identity(target) and target.parent.samefile(source.parent) and not receipt.made_here:
        raise OptionError(
            f"{target} exists and may be the original; name another folder, or add --force"
        )
