"""A progressive image format: every prefix of a file is a picture."""

from bmmv import moved, pillow_plugin
from bmmv.cuts import cut
from bmmv.decoder import Decoder, decode
from bmmv.description import Info, Stage, info
from bmmv.encoder import encode
from bmmv.errors import (
    BudgetError,
    DamagedError,
    Error,
    LimitError,
    OptionError,
    TruncatedError,
    UnsupportedError,
)
from bmmv.options import COLOUR_SPACES, METHODS
from bmmv.reading import ImageWarning
from bmmv.sizes import SIZES, Region
from bmmv.versions import ENCODER_VERSION, FORMAT_VERSION

__all__ = [
    "COLOUR_SPACES",
    "ENCODER_VERSION",
    "FORMAT_VERSION",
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

moved.register()
pillow_plugin.register()
