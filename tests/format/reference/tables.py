"""The trained tables, read from the C headers."""

import ast
import re
from pathlib import Path

CORE = Path(__file__).parents[3] / "codec" / "core"


def _table(file, name):
    braces = re.search(rf"{name}\[[^=]*= (\{{.*?\}});", (CORE / file).read_text(), re.DOTALL)[1]
    return ast.literal_eval(braces.replace("{", "[").replace("}", "]"))


STAMPS = _table("coefficients/trained.h", "trained_stamps")
LOGITS = _table("coefficients/trained.h", "trained_logits")
SIGNS = _table("coefficients/trained.h", "trained_signs")
LUMA_FILTERS = _table("render/trained_filters.h", "trained_luma_filters")
CHROMA_FILTERS = _table("render/trained_filters.h", "trained_chroma_filters")
