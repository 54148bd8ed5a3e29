"""hvs-dp (Liu, Huang and Zheng, 2001): wavelet blocks, quantised by an optimal table of steps."""

import struct
from collections.abc import Sequence

from bmmv.methods.hvs_dp import streams as level_streams
from bmmv.methods.hvs_dp import transform, weights
from bmmv.methods.hvs_dp.quantiser import BlockQuantiser
from bmmv.methods.hvs_dp.statistics import STEPS
from bmmv.methods.interface import Coded, Pixels, Shape
from bmmv.methods.paper_tools import colour
from bmmv.methods.paper_tools.blocks import LEVELS, SIDE, crop
from bmmv.methods.paper_tools.budget import Draft, fit, room_in
from bmmv.methods.paper_tools.parameters import unpack
from bmmv.methods.paper_tools.pyramid import from_blocks, to_blocks
from bmmv.methods.paper_tools.quality import step_for, wants_only_budget
from bmmv.methods.paper_tools.stages import with_stages
from bmmv.options import EncodeOptions
from bmmv.sizes import Region

MAX_PIXELS = 1 << 24
OPTIONS = frozenset({"quality", "max_bytes", "tune", "roi"})

_DEFAULT_STEP = 17.0
_RUNS_FROM_BITS_PER_SAMPLE = 0.75
_PLAIN, _WITH_REGION = "<?", "<?4I"


class Drafter:
    """Codes one picture at any number of target rates."""

    def __init__(self, pixels: Pixels, options: EncodeOptions) -> None:
        self._means = colour.channel_means(pixels)
        self._region = options.roi and weights.region_blocks(options.roi)
        blocks = to_blocks(transform.forward(colour.to_planes(pixels, self._means)))
        blocks *= weights.block_gains(blocks.shape[1], blocks.shape[2], self._region)
        self._samples = blocks.size
        self.quantiser = BlockQuantiser(blocks, weights.position_weights(options.tune))

    def parameters(self, by_runs: bool = False) -> bytes:
        layout = _WITH_REGION if self._region else _PLAIN
        return self._means + struct.pack(layout, by_runs, *self._region or ())

    def draft(self, target_bits: float) -> Draft:
        """The paper's method: the table for this estimated rate, whatever it then takes."""
        by_runs = target_bits >= _RUNS_FROM_BITS_PER_SAMPLE * self._samples
        quantised, table = self.quantiser.quantise(target_bits)
        return Draft(self.parameters(by_runs), level_streams.write(quantised, table, by_runs))


def encode(pixels: Pixels, options: EncodeOptions) -> Coded:
    return with_stages(pixels, _best_draft(pixels, options), decode)


def _best_draft(pixels: Pixels, options: EncodeOptions) -> Draft:
    drafter = Drafter(pixels, options)
    room = room_in(options.max_bytes, Shape(*pixels.shape), drafter.parameters(), LEVELS + 1)
    most = drafter.quantiser.rate_for_step(step_for(options, _DEFAULT_STEP))
    if room is None:
        return drafter.draft(most)
    if not wants_only_budget(options) and (draft := drafter.draft(most)).length <= room:
        return draft
    return fit(drafter.draft, room, guess=8 * room, least=1, most=most)


def decode(shape: Shape, parameters: bytes, streams: Sequence[bytes], reduction: int) -> Pixels:
    has_region = len(parameters) > shape.channels + struct.calcsize(_PLAIN)
    means, (by_runs, *region) = unpack(shape, parameters, _WITH_REGION if has_region else _PLAIN)
    levels = LEVELS - reduction
    rows, columns = transform.grid_with_margin(shape)
    pyramid_shape = shape.channels, rows * SIDE, columns * SIDE
    quantised, table = level_streams.read(streams[: levels + 1], pyramid_shape, by_runs)

    steps = STEPS[table[:, None, None, : 1 << levels, : 1 << levels]].astype(float)
    blocks = to_blocks(quantised, levels) * steps
    blocks /= weights.block_gains(rows, columns, Region(*region) if region else None)
    planes = transform.inverse(from_blocks(blocks), levels)
    return colour.to_pixels(crop(planes, shape, reduction), means)
