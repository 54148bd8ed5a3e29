"""sa4-vq (Pan and Sun, 2003): the SA(4) multiwavelet, with vector quantisation."""

from collections.abc import Sequence

from bmmv.methods.interface import Coded, Pixels, Shape
from bmmv.methods.paper_tools import colour
from bmmv.methods.paper_tools.arrays import Floats
from bmmv.methods.paper_tools.blocks import LEVELS, block_grid, crop, pad_to_blocks
from bmmv.methods.paper_tools.budget import Draft, fit, room_in
from bmmv.methods.paper_tools.parameters import COARSEST_STEP, pack_step, storable_step, unpack_step
from bmmv.methods.paper_tools.quality import step_for, wants_only_budget
from bmmv.methods.paper_tools.stages import with_stages
from bmmv.methods.sa4_vq import multiwavelet
from bmmv.methods.sa4_vq.quantiser import PyramidEncoder, decode_pyramid
from bmmv.options import EncodeOptions

MAX_PIXELS = 1 << 24
OPTIONS = frozenset({"quality", "max_bytes"})

_DEFAULT_STEP = 15.0
_STEP_AT_ONE_BIT_PER_PIXEL = 14.0  # on a typical photo: only where the search for a step starts


def encode(pixels: Pixels, options: EncodeOptions) -> Coded:
    means = colour.channel_means(pixels)
    pyramid = multiwavelet.forward(pad_to_blocks(colour.to_planes(pixels, means)))
    return with_stages(pixels, draft_pyramid(pyramid, Shape(*pixels.shape), means, options), decode)


def draft_pyramid(pyramid: Floats, shape: Shape, means: bytes, options: EncodeOptions) -> Draft:
    coder = PyramidEncoder(pyramid)
    finest = step_for(options, _DEFAULT_STEP)
    room = room_in(options.max_bytes, shape, pack_step(means, finest), LEVELS + 1)

    def attempt(fineness: float) -> Draft:
        step = storable_step(1 / fineness)
        # A codeword costs over a byte, so a book with more of them could not fit anyway.
        return Draft(pack_step(means, step), coder.streams(step, capacity=room))

    if room is None:
        return attempt(1 / finest)
    if not wants_only_budget(options) and (draft := attempt(1 / finest)).length <= room:
        return draft
    guess = 8 * room / (shape.height * shape.width) / _STEP_AT_ONE_BIT_PER_PIXEL
    return fit(attempt, room, guess, least=1 / COARSEST_STEP, most=1 / finest)


def decode(shape: Shape, parameters: bytes, streams: Sequence[bytes], reduction: int) -> Pixels:
    means, step = unpack_step(shape, parameters)
    levels = LEVELS - reduction
    grid = shape.channels, *block_grid(shape)
    planes = multiwavelet.inverse(decode_pyramid(streams[: levels + 1], grid, step), levels)
    return colour.to_pixels(crop(planes, shape, reduction), means)
