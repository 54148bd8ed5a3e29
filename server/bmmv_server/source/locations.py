"""From BMMV_SOURCE to an origin."""

from pathlib import Path

from bmmv.errors import OptionError
from bmmv_server.settings import Settings
from bmmv_server.source.folder import FolderOrigin
from bmmv_server.source.origin import Origin


def open_origin(settings: Settings) -> Origin:
    """Sends no request yet, so that a server can start while its source is down."""
    location = settings.source
    if not location:
        raise OptionError("there is no source; name one with --source or BMMV_SOURCE")
    scheme, separator, _ = location.partition("://")
    if not separator:
        private = Path(settings.store).expanduser(), settings.cache_folder
        return FolderOrigin(Path(location).expanduser().absolute(), private)
    if scheme == "s3":
        from bmmv_server.source.bucket import BucketOrigin

        return BucketOrigin(location, settings.stall_seconds, settings.store)
    if scheme in ("http", "https"):
        from bmmv_server.source.site import SiteOrigin

        return SiteOrigin(location)
    raise OptionError(
        f"BMMV_SOURCE is a folder, s3://bucket/prefix or https://host/prefix/, not {scheme}://"
    )
