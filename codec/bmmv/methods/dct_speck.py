"""dct-speck: the 8×8 DCT, regrouped into a three-level pyramid and coded with SPECK."""

from collections.abc import Sequence

import numpy as np

from bmmv.methods.interface import Coded, Pixels, Shape
from bmmv.methods.paper_tools import colour, speck
from bmmv.methods.paper_tools.arrays import Floats
from bmmv.methods.paper_tools.blocks import LEVELS, SIDE, block_grid, crop, pad_to_blocks
from bmmv.methods.paper_tools.budget import Draft, room_in
from bmmv.methods.paper_tools.parameters import pack_step, unpack_step
from bmmv.methods.paper_tools.pyramid import from_blocks, to_blocks
from bmmv.methods.paper_tools.quality import step_for
from bmmv.methods.paper_tools.stages import with_stages
from bmmv.options import EncodeOptions

MAX_PIXELS = 1 << 24
OPTIONS = frozenset({"quality", "max_bytes"})

_DEFAULT_STEP = 11.5

# One row for each frequency.
_BASIS = np.cos(np.outer(np.arange(SIDE), np.arange(SIDE) + 0.5) * np.pi / SIDE)
_BASIS /= np.linalg.norm(_BASIS, axis=1, keepdims=True)


def encode(pixels: Pixels, options: EncodeOptions) -> Coded:
    means, step = colour.channel_means(pixels), step_for(options, _DEFAULT_STEP)
    parameters = pack_step(means, step)
    room = room_in(options.max_bytes, Shape(*pixels.shape), parameters, streams=1)
    stream = speck.encode(forward(colour.to_planes(pixels, means)), LEVELS, step, room)
    return with_stages(pixels, Draft(parameters, [stream]), decode)


def decode(shape: Shape, parameters: bytes, streams: Sequence[bytes], reduction: int) -> Pixels:
    means, step = unpack_step(shape, parameters)
    rows, columns = block_grid(shape)
    pyramid_shape = shape.channels, rows * SIDE, columns * SIDE
    planes = inverse(speck.decode(streams[0], pyramid_shape, LEVELS, step), reduction)
    return colour.to_pixels(crop(planes, shape, reduction), means)


def forward(planes: Floats) -> Floats:
    """The pyramid whose lowest band is the DC terms, and whose trees are the blocks."""
    planes = pad_to_blocks(planes)
    channels, height, width = planes.shape
    blocks = planes.reshape(channels, height // SIDE, SIDE, width // SIDE, SIDE).swapaxes(2, 3)
    return from_blocks(_BASIS @ blocks @ _BASIS.T)


def inverse(pyramid: Floats, reduction: int = 0) -> Floats:
    """The samples, or their block means, which averaged cosines give directly."""
    channels, height, width = pyramid.shape
    basis = _BASIS.reshape(SIDE, -1, 1 << reduction).mean(axis=2)
    blocks: Floats = basis.T @ to_blocks(pyramid) @ basis
    return blocks.swapaxes(2, 3).reshape(channels, height >> reduction, width >> reduction)
