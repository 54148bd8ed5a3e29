"""The one table of modules that have moved since a release. Their old names still import."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_IN_THE_SERVER = {
    "dialects": "urls",
    "dialects.iiif.routes": "web.routes.iiif",
    "dialects.images": "web.routes.images",
    "dialects.imgix.framing": "drawing.framing",
    "dialects.imgix.lacking": "urls.imgix.unsupported",
    "dialects.imgix.routes": "web.routes.imgix",
    "pictures": "providers",
    "pictures.bodies": "pipeline",
    "pictures.cache": "cache.memory",
    "pictures.catalogue": "providers.uploads",
    "pictures.copies": "providers.uploads",
    "pictures.disk": "cache.disk",
    "pictures.road": "web.answers",
    "pictures.subject": "providers.interface",
    "pictures.uploaded": "providers.uploads",
    "previews": "drawing",
    "previews.effects": "drawing.edits",
    "previews.formats": "drawing.encoders",
    "previews.geometry": "drawing.framing",
    "previews.jpeg_xl": "drawing.encoders.jpeg_xl",
    "previews.notices": "drawing.encoders.notices",
    "previews.needs": "drawing.plan",
    "previews.plan": "urls.images",
    "previews.search": "drawing.encoders.max_bytes",
    "previews.writers": "drawing.encoders.format",
    "previews.seeking": "drawing.steps.smart_crop",
    "replies": "web.replies",
    "requests": "web",
    "requests.values": "options",
    "source": "providers",
    "source.bucket": "providers.places.bucket",
    "source.checking": "providers.source",
    "source.content": "providers.records",
    "source.encoding": "providers.scans",
    "source.fetching": "providers.downloads",
    "source.finding": "providers.source",
    "source.folder": "providers.places.folder",
    "source.kept": "providers.records",
    "source.locations": "providers.places.locations",
    "source.origin": "providers.places.place",
    "source.site": "providers.places.site",
    "source.svg": "drawing.svg",
    "uploads": "web",
    "uploads.accepting": "web.routes.uploading",
    "uploads.managing": "web.routes.managing",
    "web.bodies": "pipeline",
    "web.cache": "cache.memory",
    "web.catalogue": "providers.uploads",
    "web.conditions": "web.replies.conditions",
    "web.images": "web.routes.managing",
    "web.negotiation": "web.replies.negotiation",
    "web.problems": "web.replies.problems",
    "web.reply": "web.replies.sending",
    "web.uploads": "web.routes.uploading",
}
MOVED = {
    "bmmv.methods.shared": "bmmv.methods.paper_tools",
    "bmmv.sharp.blocks": "bmmv.sharp.classifier",
    "bmmv.sharp.layered": "bmmv.sharp.encoder",
    "bmmv.sharp.stacking": "bmmv.sharp.file_order",
    **{f"bmmv_server.{old}": f"bmmv_server.{new}" for old, new in _IN_THE_SERVER.items()},
}
"""A package takes along those of its modules that have no line of their own."""


class OldNames(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self) if _new_name(name) else None

    def exec_module(self, module: ModuleType) -> None:
        # An import gives whatever is under its name by now, so both names are one module.
        sys.modules[module.__name__] = import_module(_new_name(module.__name__))


def _new_name(name: str) -> str:
    """Empty if it has not moved."""
    package, _, module = name.rpartition(".")
    if name in MOVED or not package:
        return MOVED.get(name, "")
    return (new_package := _new_name(package)) and f"{new_package}.{module}"


def register() -> None:
    # First, or the modules of a moved package would be loaded a second time.
    sys.meta_path.insert(0, OldNames())
