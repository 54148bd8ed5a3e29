"""The bmmv image server and its command line."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import bmmv.moved  # noqa: F401  (its table has this package's old names too)

if TYPE_CHECKING:
    from bmmv_server.settings import Settings
    from bmmv_server.signing import sign
    from bmmv_server.web.app import create_app

__all__ = ["Settings", "create_app", "sign"]

_HOMES = {"Settings": "settings", "create_app": "web.app", "sign": "signing"}


def __getattr__(name: str) -> Any:
    """Late, so that a command or a job's process does not load the web framework."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
