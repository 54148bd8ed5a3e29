"""A slow, plain decoder of the default method that follows docs/format.md section by section.

It shares nothing with the codec but the trained tables, so it shows that the page is complete.
"""

from .container import read_file
from .layout import Layout
from .parameters import read_parameters
from .pixels import draw
from .stream import Stream


class Picture:
    """All that some bytes say of an image."""

    def __init__(self, data):
        self.header, contents = read_file(data)
        self.layout = Layout(self.header, read_parameters(self.header))
        for groups, content in zip(self.layout.streams, contents, strict=True):
            Stream(self.layout, groups, content).decode()

    def pixels(self, reduction=None):
        """As (height, width, channels), of the header's region if it has one."""
        if reduction is None:
            reduction = self.header.reduction
        return draw(self.layout, reduction)
