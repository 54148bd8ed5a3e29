"""Where images come from: the store of uploads, and a site's own folder, bucket or web server."""

from bmmv_server.providers.source import Source

__all__ = ["Source"]
