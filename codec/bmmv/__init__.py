"""A progressive image format: every prefix of a file is a picture."""

from bmmv import pillow_plugin
from bmmv.cuts import cut
from bmmv.decoder import Decoder, decode
from bmmv.description import Info, Stage, info
from bmmv.encoder import ENCODER_VERSION, encode
from bmmv.errors import (
    BudgetError,
    DamagedError,
    Error,
    LimitError,
    OptionError,
    TruncatedError,
    UnsupportedError,
)
from bmmv.options import METHODS
from bmmv.reading import ImageWarning
from bmmv.sizes import SIZES, Region

__all__ = [
    "ENCODER_VERSION",
    "METHODS",
    "SIZES",
    "BudgetError",
    "DamagedError",
    "Decoder",
    "Error",
    "ImageWarning",
    "Info",
    "LimitError",
    "OptionError",
    "Region",
    "Stage",
    "TruncatedError",
    "UnsupportedError",
    "cut",
    "decode",
    "encode",
    "info",
]

pillow_plugin.register()
