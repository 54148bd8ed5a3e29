"""The bmmv image server and its command line."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bmmv.moved import keep_old_names

if TYPE_CHECKING:
    from bmmv_server.settings import Settings
    from bmmv_server.signing import sign
    from bmmv_server.web.app import create_app

__all__ = ["Settings", "create_app", "sign"]

_HOMES = {"Settings": "settings", "create_app": "web.app", "sign": "signing"}
_MOVED_FROM_WEB = {
    **dict.fromkeys(("addresses", "pictures", "scripts"), "web.first_release"),
    "access": "requests.access",
    "bodies": "pictures.bodies",
    "cache": "pictures.cache",
    "catalogue": "pictures.catalogue",
    "conditions": "replies.conditions",
    "descriptions": "uploads.descriptions",
    "forms": "uploads.forms",
    "images": "uploads.managing",
    "negotiation": "replies.negotiation",
    "problems": "replies.problems",
    "query": "requests.query",
    "receiving": "uploads.receiving",
    "reply": "replies.sending",
    "services": "services",
    "uploads": "uploads.accepting",
}

keep_old_names(
    {f"{__name__}.web.{old}": f"{__name__}.{new}" for old, new in _MOVED_FROM_WEB.items()}
)


def __getattr__(name: str) -> Any:
    """Late, so that a command or a job's process does not load the web framework."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
