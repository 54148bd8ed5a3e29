"""bmmv-classic (Ma, Liu and Zeng, 2000): block-mean layers, each with its own wavelet and EZW."""

from collections.abc import Sequence

from bmmv.methods.classic import ezw, layers
from bmmv.methods.classic.allocation import split_budget
from bmmv.methods.interface import Coded, Pixels, Shape
from bmmv.methods.paper_tools import colour, wavelet97
from bmmv.methods.paper_tools.arrays import Floats
from bmmv.methods.paper_tools.blocks import LEVELS, block_grid, crop, pad_to_blocks
from bmmv.methods.paper_tools.budget import Draft, room_in
from bmmv.methods.paper_tools.parameters import pack_step, unpack_step
from bmmv.methods.paper_tools.quality import step_for
from bmmv.methods.paper_tools.stages import with_stages
from bmmv.options import EncodeOptions

MAX_PIXELS = 1 << 24
OPTIONS = frozenset({"quality", "max_bytes"})

_DEFAULT_STEP = 6.3


def encode(pixels: Pixels, options: EncodeOptions) -> Coded:
    means, step = colour.channel_means(pixels), step_for(options, _DEFAULT_STEP)
    parameters = pack_step(means, step)
    coders = layer_encoders(colour.to_planes(pixels, means), step)
    room = room_in(options.max_bytes, Shape(*pixels.shape), parameters, len(coders))
    for plane in reversed(range(max(coder.planes for coder in coders))):
        # One plane past the budget, so that the split has a choice.
        is_last = room is not None and sum(coder.length for coder in coders) > room
        for coder in coders:
            coder.write_plane(plane)
        if is_last:
            break
    streams = [coder.finish() for coder in coders]
    if room is not None:
        lengths = split_budget([coder.progress for coder in coders], room)
        streams = [stream[:length] for stream, length in zip(streams, lengths, strict=True)]
    return with_stages(pixels, Draft(parameters, streams), decode)


def layer_encoders(planes: Floats, step: float) -> list[ezw.LayerEncoder]:
    coders = []
    for index, layer in enumerate(layers.split(pad_to_blocks(planes))):
        levels = wavelet97.levels_for(*layer.shape[1:])
        pyramid = wavelet97.forward(layer, levels)
        pyramid /= _layer_step(step, index)
        coders.append(ezw.LayerEncoder(pyramid, levels))
    return coders


def decode(shape: Shape, parameters: bytes, streams: Sequence[bytes], reduction: int) -> Pixels:
    means, step = unpack_step(shape, parameters)
    rows, columns = block_grid(shape)

    def layer(index: int) -> Floats:
        height, width = rows << index, columns << index
        levels = wavelet97.levels_for(height, width)
        pyramid_shape = wavelet97.pyramid_shape((shape.channels, height, width), levels)
        pyramid = ezw.decode(streams[index], pyramid_shape, levels)
        pyramid *= _layer_step(step, index)
        return wavelet97.inverse(pyramid, height, width, levels)

    planes = layers.join(map(layer, range(LEVELS + 1 - reduction)))
    return colour.to_pixels(crop(planes, shape, reduction), means)


def _layer_step(step: float, index: int) -> float:
    """A sample of S1 covers 64 pixels, so its error weighs as one eight times as large in S4."""
    return step / (1 << LEVELS - index)
