"""The bmmv image server and its command line."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bmmv_server.html.images import Images
    from bmmv_server.rendering import render
    from bmmv_server.settings import Settings
    from bmmv_server.signing import sign
    from bmmv_server.web.app import create_app

__all__ = ["Images", "Settings", "create_app", "render", "sign"]

_HOMES = {
    "Images": "html.images",
    "Settings": "settings",
    "create_app": "web.app",
    "render": "rendering",
    "sign": "signing",
}


def __getattr__(name: str) -> Any:
    """Late, so that a command or a job's process does not load the web framework."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


class _MissingModules:
    """Reads the table of moved modules only when one is missing, since `bmmv` loads NumPy."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if not name.startswith(f"{__name__}."):
            return None
        from bmmv.moved import OldNames

        return OldNames().find_spec(name, None)


sys.meta_path.append(_MissingModules())
