"""ICC profiles for the colour spaces that files describe by numbers instead."""

from collections.abc import Sequence
from typing import NamedTuple

import imagecodecs
import numpy as np
from numpy.typing import NDArray

from bmmv.gamut import light_of
from bmmv.reading.exif import Directory
from bmmv.reading.stored import PROFILE_IGNORED

_D65 = (0.3127, 0.3290)
_P3 = (0.680, 0.320, 0.265, 0.690, 0.150, 0.060)
_NTSC = (*_D65, 0.630, 0.340, 0.310, 0.595, 0.155, 0.070)
SRGB_CHROMATICITIES = (*_D65, 0.640, 0.330, 0.300, 0.600, 0.150, 0.060)
"""x and y of white, red, green and blue."""

# The code points of ITU-T H.273. Any that is not listed is shown as sRGB, as in browsers.
_PRIMARIES = {
    4: (0.310, 0.316, 0.670, 0.330, 0.210, 0.710, 0.140, 0.080),
    5: (*_D65, 0.640, 0.330, 0.290, 0.600, 0.150, 0.060),
    6: _NTSC,
    7: _NTSC,
    9: (*_D65, 0.708, 0.292, 0.170, 0.797, 0.131, 0.046),
    11: (0.314, 0.351, *_P3),
    12: (*_D65, *_P3),
    22: (*_D65, 0.630, 0.340, 0.295, 0.605, 0.155, 0.077),
}
_GAMMAS = {4: 2.2, 5: 2.8, 8: 1.0, 17: 2.6}
_PQ, _HLG = 16, 18
_HDR_WHITE_NITS = 203
_HDR_PEAK_NITS = 1000
_HDR_LOST = "high dynamic range (HDR) was tone-mapped to the standard range"

_EXIF_DIRECTORY, _COLOUR_SPACE, _GAMMA, _INTEROPERABILITY = 0x8769, 0xA001, 0xA500, 0xA005
_WHITE_POINT, _CHROMATICITIES, _RULES = 0x013E, 0x013F, 1
_EXIF_SRGB, _EXIF_ADOBE_RGB, _UNCALIBRATED = 1, 2, 0xFFFF

Curve = NDArray[np.float64]
_SIGNAL: Curve = np.linspace(0, 1, 4096)


class Described(NamedTuple):
    profile: bytes | None
    warnings: list[str]


def from_code_points(primaries: int, transfer: int, *, grey: bool) -> Described:
    chromaticities = _PRIMARIES.get(primaries, SRGB_CHROMATICITIES)
    if transfer in (_PQ, _HLG):
        nits = _pq_nits(_SIGNAL) if transfer == _PQ else _hlg_nits(_SIGNAL)
        profile, warnings = _build(chromaticities, _tone_map(nits / _HDR_WHITE_NITS), grey)
        return Described(profile, [*warnings, _HDR_LOST])
    if transfer in _GAMMAS:
        return from_gamma(_GAMMAS[transfer], chromaticities, grey=grey)
    if primaries in _PRIMARIES:
        return _build(chromaticities, light_of(_SIGNAL), grey)
    return Described(None, [])


def from_gamma(gamma: float, chromaticities: Sequence[float] | None, *, grey: bool) -> Described:
    """Light is the sample to the power of `gamma`."""
    chromaticities = chromaticities or SRGB_CHROMATICITIES
    # Programs write 2.2 with these primaries to mean sRGB.
    if abs(gamma / 2.2 - 1) < 0.05 and np.allclose(chromaticities, SRGB_CHROMATICITIES, atol=0.002):
        return Described(None, [])
    if not 0.1 <= gamma <= 10:
        return Described(None, [PROFILE_IGNORED])
    return _build(chromaticities, gamma, grey)


def from_exif(exif: bytes | memoryview) -> Described:
    """Cameras embed no profile. They name Adobe RGB by the rules that the file follows, R03."""
    first = Directory(exif)
    camera = first.child(_EXIF_DIRECTORY)
    named, rules = camera.number(_COLOUR_SPACE), camera.child(_INTEROPERABILITY).data(_RULES)
    if named == _EXIF_ADOBE_RGB or (named != _EXIF_SRGB and rules.startswith(b"R03")):
        return Described(imagecodecs.cms_profile("adobergb"), [])
    chromaticities = first.fractions(_WHITE_POINT, 2) + first.fractions(_CHROMATICITIES, 6)
    gamma = camera.fractions(_GAMMA, 1)
    if named == _UNCALIBRATED and len(chromaticities) == 8 and gamma:
        return from_gamma(gamma[0], chromaticities, grey=False)
    return Described(None, [])


def lab() -> bytes:
    return imagecodecs.cms_profile("lab4")


def lightness() -> bytes | None:
    """For the L* of Lab, alone."""
    light = np.where(_SIGNAL > 0.08, ((_SIGNAL + 0.16) / 1.16) ** 3, _SIGNAL / 9.033)
    return _build(SRGB_CHROMATICITIES, light, grey=True).profile


def _build(chromaticities: Sequence[float], curve: Curve | float, grey: bool) -> Described:
    table = None if isinstance(curve, float) else np.rint(curve * 65535).astype(np.uint16)
    try:
        profile = imagecodecs.cms_profile(
            "gray" if grey else "rgb",
            whitepoint=chromaticities[:2],
            primaries=chromaticities[2:],
            transferfunction=table,
            gamma=curve if isinstance(curve, float) else None,
        )
    except imagecodecs.CmsError:
        return Described(None, [PROFILE_IGNORED])
    return Described(profile, [])


def _pq_nits(signal: Curve) -> Curve:
    root = signal ** (32 / 2523)
    ratio: Curve = np.maximum(root - 107 / 128, 0) / (2413 / 128 - 2392 / 128 * root)
    return 10000 * ratio ** (8192 / 1305)


def _hlg_nits(signal: Curve) -> Curve:
    bright = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
    return _HDR_PEAK_NITS * np.where(signal <= 0.5, signal**2 / 3, bright) ** 1.2


def _tone_map(light: Curve) -> Curve:
    """Reinhard's curve (2002): shadows stay as they are, and the usual peak becomes white."""
    peak = _HDR_PEAK_NITS / _HDR_WHITE_NITS
    return np.minimum(light * (1 + light / peak**2) / (1 + light), 1)
