"""From `quality` to the size of the errors that a method may leave."""

import numpy as np

from bmmv.methods.paper_tools.parameters import FINEST_STEP, storable_step
from bmmv.options import EncodeOptions

DEFAULT_QUALITY = 80

# Steps as multiples of the default one. Each method sets that for a mean SSIMULACRA 2 of about 80,
# which bench/papers reports.
_QUALITIES = (1, 30, 50, DEFAULT_QUALITY, 90, 100)
_RELATIVE_STEPS = (16, 4, 2.4, 1, 0.55, 0.08)


def wants_only_budget(options: EncodeOptions) -> bool:
    return options.quality is None and options.max_bytes is not None


def step_for(options: EncodeOptions, default_step: float) -> float:
    """The finest step that the options ask for. A budget may stop the coder before it."""
    if wants_only_budget(options):
        return FINEST_STEP
    quality = options.quality or DEFAULT_QUALITY
    relative = np.exp(np.interp(quality, _QUALITIES, np.log(_RELATIVE_STEPS)))
    return storable_step(default_step * float(relative))
