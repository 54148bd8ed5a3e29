"""Other formats' scores at a rate, kept on disk so that a second run costs only bmmv's time."""

import io
import math
from collections.abc import Sequence

from PIL import Image

from bench.common.cache import remembered
from bench.common.jpeg_xl import JpegXl
from bench.quality.subject import Score, Subject
from bmmv.compare import peers
from bmmv.compare.search import BudgetSearch

# SSIMULACRA 2 bends by about 8 points per octave squared, so interpolation loses under 0.04.
_SLACK = 0.01
_END_OF_JPEG = b"\xff\xd9"


SLOW_AVIF = peers.avif(speed=3)
RIVALS: dict[str, peers.Peer] = {
    "jpeg": peers.JPEG,
    "webp": peers.WEBP,
    "jpeg2000": peers.JPEG_2000,
    "jpegxl": JpegXl(),
    "avif": peers.AVIF,
    "avif-slow": SLOW_AVIF,
}


def encoded_for(subject: Subject, peer: peers.Peer, rates: Sequence[float]) -> list[Score | None]:
    """Scores between the two nearest settings, by the logarithm of size. None below its reach."""

    def trial(setting: float) -> list[float]:
        def measure() -> list[float]:
            data = peer.encode(subject.pixels, setting)
            return [len(data), *subject.score(peer.decode(data, 3))]

        return remembered(f"{subject.fingerprint} {peer.recipe} {setting}", measure)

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
    scores = {rate: score_at(subject.budget(rate)) for rate in outward}
    return [scores[rate] for rate in rates]


def jpeg_prefixes(subject: Subject, rates: Sequence[float]) -> list[Score | None]:
    """What a progressive JPEG of quality 90 shows so far. None before its first scan."""
    file = io.BytesIO()
    Image.fromarray(subject.pixels).save(file, "JPEG", quality=90, progressive=True)

    def score_at(budget: int) -> Score | None:
        prefix = file.getvalue()[:budget]
        # A cut inside the tables before a scan is an error to libjpeg, so such a tail is dropped.
        for shown in (prefix, prefix[: max(0, prefix.rfind(b"\xff\xc4"))]):
            try:
                return subject.score(peers.JPEG.decode(shown + _END_OF_JPEG, 3))
            except OSError:
                continue
        return None

    return [score_at(subject.budget(rate)) for rate in rates]
