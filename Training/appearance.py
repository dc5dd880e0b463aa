"""What scanners and their operators do to a frame, drawn at random. Greys run from 0 to 1.

The shares and ranges are chosen to go beyond what scanners show, so that the networks cannot rely on any one look.
"""
import io

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from records import Picture

# Of the frames.
DEPTH_LOSS_SHARE, STREAK_SHARE, LIFTED_SHARE = 0.5, 0.5, 0.25
SHARPENED_SHARE, JPEG_SHARE = 0.2, 0.15
# One draw from 0 to 1 chooses the first filter whose limit it is below, or none.
BLUR_BELOW, MEDIAN_BELOW, LEE_BELOW = 0.15, 0.22, 0.45

SHARPENING_MM = 0.3  # the blur of the unsharp mask
LEAST_VARIANCE, LEAST_RANGE = 1e-6, 0.05  # keep a blank frame finite


def blurred(picture: Picture, down: float, across: float) -> Picture:
    return np.asarray(ndimage.gaussian_filter(picture, (down, across), truncate=3), np.float32)


def smooth_noise(rng: Generator, shape: tuple[int, ...], patches: tuple[int, int]) -> Picture:
    """Of a standard deviation near 1, with this many patches down and across."""
    coarse = Image.fromarray(rng.normal(size=patches).astype(np.float32))
    return np.array(coarse.resize((shape[1], shape[0]), Image.BICUBIC), np.float32)


def unevenly_lit(rng: Generator, grey: Picture, pixel_mm: float, artery: NDArray[np.float32]) -> Picture:
    """Gain for depth that is set badly, streaks of shadow, and an end of the probe that is off the skin."""
    down, across = (np.arange(count, dtype=np.float32) * pixel_mm for count in grey.shape)
    light = rng.uniform(0, 0.05) * smooth_noise(rng, grey.shape, (4, 4))
    if rng.random() < DEPTH_LOSS_SHARE:
        loss_per_mm = rng.uniform(0, 0.022)
        below_mm = np.maximum(down - artery[1] - rng.uniform(-2, 8), 0)
        light -= loss_per_mm * below_mm[:, None]
    if rng.random() < STREAK_SHARE:
        light += rng.uniform(0, 0.06) * smooth_noise(rng, grey.shape, (2, 14))
    if rng.random() < LIFTED_SHARE:
        beyond = rng.choice((-1, 1)) * (across - artery[0]) - rng.uniform(3, 14)
        light -= rng.uniform(0.2, 0.6) * np.clip(beyond / rng.uniform(2, 7), 0, 1)
    return np.asarray(grey + light, np.float32)


def filtered(rng: Generator, grey: Picture, pixel_mm: float) -> Picture:
    """A speckle filter, or the blur of a compounded volume, and perhaps an edge enhancement."""
    kind, size = rng.random(), rng.uniform(0.08, 0.3) / pixel_mm
    if kind < BLUR_BELOW:
        grey = blurred(grey, size * rng.uniform(0.4, 1), size)
    elif kind < MEDIAN_BELOW:
        grey = ndimage.median_filter(grey, (3, rng.choice((3, 5))))
    elif kind < LEE_BELOW:  # Lee's filter, which smooths where the variance is that of speckle
        mean = blurred(grey, size, 2 * size)
        variance = blurred(np.square(grey - mean), size, 2 * size)
        speckle_variance = rng.uniform(0.5, 4) * np.median(variance)
        grey = mean + (grey - mean) * variance / (variance + speckle_variance + LEAST_VARIANCE)
    if rng.random() < SHARPENED_SHARE:
        edges = grey - blurred(grey, SHARPENING_MM / pixel_mm, SHARPENING_MM / pixel_mm)
        grey = grey + rng.uniform(0.3, 1.2) * edges
    return grey


def displayed(rng: Generator, grey: Picture) -> NDArray[np.uint8]:
    """Only clipping, rounding and compression matter here, since the networks see ranks."""
    # The quantiles that become black and white. Most frames are not clipped to black, and some by up to 45 %.
    shares = max(0, rng.uniform(-0.6, 0.45)), min(1, rng.uniform(0.98, 1.04))
    black, white = np.quantile(grey[::3, ::3], shares)
    black = max(black, 0)
    gamma = rng.uniform(0.8, 2.2)
    mapped = np.clip((grey - black) / max(white - black, LEAST_RANGE), 0, 1) ** gamma
    stored = np.asarray(np.round(mapped * rng.uniform(130, 255)), np.uint8)
    if rng.random() < JPEG_SHARE:
        file = io.BytesIO()
        Image.fromarray(stored).save(file, "JPEG", quality=int(rng.uniform(60, 95)))
        stored = np.asarray(Image.open(file))
    return stored
