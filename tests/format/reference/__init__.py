"""A slow, plain decoder of the default method that follows docs/format.md section by section.

It shares nothing with the codec but the trained tables, so it shows that the page is complete.
"""

from .container import SHARP_LAYER, read_file
from .layout import Layout
from .parameters import read_parameters
from .pixels import cropped, draw
from .sharp import cover, decode_layer
from .stream import Stream


class Picture:
    """All that some bytes say of an image."""

    def __init__(self, data):
        self.header, contents = read_file(data)
        self.layout = Layout(self.header, read_parameters(self.header))
        for groups in self.layout.streams:
            Stream(self.layout, groups, contents.pop(0)).decode()
        has_layer = self.header.features & SHARP_LAYER
        self.layer = decode_layer(self.header, contents) if has_layer else None

    def pixels(self, reduction=None):
        """As (height, width, channels), of the header's region if it has one."""
        if reduction is None:
            reduction = self.header.reduction
        pixels = draw(self.layout, reduction)
        if self.layer is not None:
            cover(pixels, self.layer, reduction)
        return cropped(pixels, self.header.region, reduction)
