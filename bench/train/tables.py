"""Rewrites one trained table in the core's source."""

import re
import textwrap

import numpy as np
from numpy.typing import NDArray

from hatch_build import CORE


def write_table(file: str, name: str, values: NDArray[np.int64]) -> None:
    path = CORE / file
    text, count = re.subn(
        rf"\b({name}\[[^=]*= )[^;]*;", lambda m: f"{m[1]}{_braces(values, 0)};", path.read_text()
    )
    if count != 1:
        raise LookupError(f"{path} has no table {name}")
    path.write_text(text)


def _braces(values: NDArray[np.int64], depth: int) -> str:
    flat = str(values.tolist()).replace("[", "{").replace("]", "}").replace(" ", "")
    indent = "    " * (depth + 1)
    if len(indent + flat) < 100:
        return flat
    if values.ndim == 1:
        lines = textwrap.wrap(flat[1:-1].replace(",", ", "), 100 - len(indent))
    else:
        lines = [_braces(part, depth + 1) + "," for part in values]
    return "{\n" + "".join(f"{indent}{line}\n" for line in lines) + "    " * depth + "}"
