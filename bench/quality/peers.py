"""Other formats' scores at a rate, kept on disk so that a second run costs only bmmv's time."""

import io
import math
from collections.abc import Sequence

from PIL import Image

from bench.common.cache import remembered
from bench.common.jpeg_xl import JpegXl
from bench.quality.reference import Reference, Score
from bmmv.compare.peers import AVIF, JPEG, JPEG_2000, WEBP, Peer, avif
from bmmv.compare.search import BudgetSearch

# SSIMULACRA 2 bends by about 8 points per octave squared, so interpolation loses under 0.04.
_SLACK = 0.01
_END_OF_JPEG = b"\xff\xd9"


SLOW_AVIF = avif(speed=3)
PEERS: dict[str, Peer] = {
    "jpeg": JPEG,
    "webp": WEBP,
    "jpeg2000": JPEG_2000,
    "jpegxl": JpegXl(),
    "avif": AVIF,
    "avif-slow": SLOW_AVIF,
}


def encoded_for(reference: Reference, peer: Peer, rates: Sequence[float]) -> list[Score | None]:
    """Scores between the two nearest settings, by the logarithm of size. None below its reach."""

    def trial(setting: float) -> list[float]:
        def measure() -> list[float]:
            data = peer.encode(reference.pixels, setting)
            return [len(data), *reference.score(peer.decode(data, 3))]

        return remembered(f"{reference.fingerprint} {peer.recipe} {setting}", measure)

    search = BudgetSearch(peer.settings, lambda setting: int(trial(setting)[0]))

    def score_at(budget: int) -> Score | None:
        under, over = search.bracket(budget, _SLACK)
        if under is None:
            return None
        small, *low = trial(under)
        if over is None:
            return Score(*low)
        large, *high = trial(over)
        share = math.log(budget / small) / math.log(large / small)
        return Score(*(a + share * (b - a) if a < b else a for a, b in zip(low, high, strict=True)))

    # From the middle outward, so that a run with fewer rates tries the same settings.
    outward = sorted(rates, key=lambda rate: (abs(math.log2(rate) + 1), rate))
    scores = {rate: score_at(reference.budget(rate)) for rate in outward}
    return [scores[rate] for rate in rates]


def jpeg_prefixes(reference: Reference, rates: Sequence[float]) -> list[Score | None]:
    """What a progressive JPEG of quality 90 shows so far. None before its first scan."""
    file = io.BytesIO()
    Image.fromarray(reference.pixels).save(file, "JPEG", quality=90, progressive=True)

    def score_at(budget: int) -> Score | None:
        prefix = file.getvalue()[:budget]
        # A cut inside the tables before a scan is an error to libjpeg, so such a tail is dropped.
        for shown in (prefix, prefix[: max(0, prefix.rfind(b"\xff\xc4"))]):
            try:
                return reference.score(JPEG.decode(shown + _END_OF_JPEG, 3))
            except OSError:
                continue
        return None

    return [score_at(reference.budget(rate)) for rate in rates]
