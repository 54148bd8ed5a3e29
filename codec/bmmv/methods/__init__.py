"""The methods by name, and what each of them can do."""

import importlib
from typing import cast

from bmmv.errors import LimitError, OptionError
from bmmv.methods.interface import PaperMethod, Shape
from bmmv.options import EncodeOptions
from bmmv.sizes import MAX_SIDE

_PAPER_MODULES = {
    "bmmv-classic": "classic",
    "dct-speck": "dct_speck",
    "sa4-vq": "sa4_vq",
    "hvs-dp": "hvs_dp",
}


def paper_method(name: str) -> PaperMethod:
    """Imported on first use, so that the default method starts without PyWavelets."""
    return cast(PaperMethod, importlib.import_module(f"{__name__}.{_PAPER_MODULES[name]}"))


def check(options: EncodeOptions, shape: Shape | None = None) -> None:
    """Refuses an option that the method lacks, and a picture that it cannot take."""
    if options.method in _PAPER_MODULES:
        honoured, defaults = paper_method(options.method).OPTIONS, EncodeOptions()
        for name in ("quality", "max_bytes", "lossless", "tune", "roi"):
            if name not in honoured and getattr(options, name) != getattr(defaults, name):
                raise OptionError(
                    f"method {options.method} lacks the option {name}; "
                    f"its options are {', '.join(sorted(honoured))}"
                )
    if shape is not None:
        check_pixels(options.method, shape)
        if options.roi is not None:
            options.roi.clipped(shape.width, shape.height, "roi")


def check_pixels(method: str, shape: Shape) -> None:
    height, width, _ = shape
    if not 0 < min(width, height) <= max(width, height) <= MAX_SIDE:
        raise LimitError(f"each side must have 1 to {MAX_SIDE:,} pixels, not {width}x{height}")
    if method in _PAPER_MODULES and width * height > paper_method(method).MAX_PIXELS:
        raise LimitError(
            f"method {method} takes at most {paper_method(method).MAX_PIXELS:,} pixels, and the "
            f"image has {width}x{height}; use the method bmmv"
        )
