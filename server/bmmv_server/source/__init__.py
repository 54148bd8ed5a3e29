"""A site's existing images, read where they are: in a folder, in a bucket or on a web server."""

from bmmv_server.source.finding import Source

__all__ = ["Source"]
