"""Small images for the tests of the format."""

import numpy as np

SIZES = ["full", "1/4", "1/16", "1/64", "1/256"]


def _with_channels(rgb, channels):
    height, width, _ = rgb.shape
    y, x = np.mgrid[:height, :width]
    # Clear, partly clear and opaque.
    alpha = 128 + 260 * np.sin(x / 5 + y / 9)
    planes = [rgb if channels >= 3 else rgb[..., 1]] + ([alpha] if channels in (2, 4) else [])
    return np.clip(np.dstack(planes), 0, 255).astype(np.uint8)


def photo(width, height, channels=3):
    """Smooth shades, an edge, and grain that comes and goes."""
    y, x = np.mgrid[:height, :width]
    shades = [np.cos(x / 9 + phase) * np.cos(y / 7 - phase) for phase in (0, 0.7, 1.9)]
    grain = np.random.default_rng(1).normal(size=(height, width, 3)) * 0.3
    grain += np.random.default_rng(2).normal(size=(height, width, 1))
    strength = np.where((x // 16 + y // 16) % 3 == 1, 16, 1.5)[..., None]
    edge = 60 * ((x + 2 * y) % 47 < 19)[..., None]
    return _with_channels(100 + 70 * np.dstack(shades) + edge + strength * grain, channels)


def graphic(width, height, channels=3):
    """A few flat colours with hard edges."""
    y, x = np.mgrid[:height, :width]
    palette = np.array([[255, 255, 255], [200, 30, 40], [0, 0, 0], [20, 90, 230]])
    disc = np.hypot(x - width / 3, y - height / 2) < min(width, height) / 3
    return _with_channels(palette[disc + 2 * (x % 29 > 23)], channels)


def screen(width, height, channels=3):
    """Three smoothed letters in two inks, a shaded bar, and a photo if there is room."""
    y, x = np.mgrid[:height, :width]
    letters = np.random.default_rng(3).choice([0, 0, 0, 0.3, 0.6, 1], (3, 12, 7))
    letters[:, 8:] = letters[:, :, 5:] = 0
    cover = letters[(x // 7 * x // 23 + y // 12) % 3, y % 12, x % 7] * (x % 400 < 60)
    ink = np.where((x % 50 < 30)[..., None], [20, 20, 40], [210, 60, 0])
    rgb = np.array([250, 245, 240]) + cover[..., None] * (ink - np.array([250, 245, 240]))
    rgb[-5:] = np.dstack([x % 256, 90 + 0 * x, 2 * y % 256])[-5:]
    alpha = np.where(y < 24, 255 * cover, 255)
    if min(width, height) >= 64:
        rgb[:48, -48:], alpha[:48, -48:] = photo(48, 48), 255
    planes = [rgb if channels >= 3 else rgb[..., 1]] + ([alpha] if channels in (2, 4) else [])
    return np.dstack(planes).astype(np.uint8)


def strip(width, height, channels=3):
    """Grey with patches of photo, so that many areas take few bytes."""
    y, x = np.mgrid[:height, :width]
    along = np.maximum(x, y)
    # Areas end on multiples of 128, and so the patches lie across their borders.
    patches = ((along + 10) % 384 < 20) | ((along + 10) % 1024 < 20) | (along > along.max() - 9)
    return np.where(patches[..., None], photo(width, height, channels), np.uint8(120))
