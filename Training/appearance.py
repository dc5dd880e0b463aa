"""What scanners and their operators do to a frame, drawn at random. Greys run from 0 to 1."""
import io

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from records import Picture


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
    if rng.random() < 0.5:
        light -= rng.uniform(0, 0.022) * np.maximum(down - artery[1] - rng.uniform(-2, 8), 0)[:, None]
    if rng.random() < 0.5:
        light += rng.uniform(0, 0.06) * smooth_noise(rng, grey.shape, (2, 14))
    if rng.random() < 0.25:
        beyond = rng.choice((-1, 1)) * (across - artery[0]) - rng.uniform(3, 14)
        light -= rng.uniform(0.2, 0.6) * np.clip(beyond / rng.uniform(2, 7), 0, 1)
    return np.asarray(grey + light, np.float32)


def filtered(rng: Generator, grey: Picture, pixel_mm: float) -> Picture:
    """A speckle filter, or the blur of a compounded volume, and perhaps an edge enhancement."""
    kind, size = rng.random(), rng.uniform(0.08, 0.3) / pixel_mm
    if kind < 0.15:
        grey = blurred(grey, size * rng.uniform(0.4, 1), size)
    elif kind < 0.22:
        grey = ndimage.median_filter(grey, (3, rng.choice((3, 5))))
    elif kind < 0.45:  # Lee's filter, which smooths where the variance is that of speckle
        mean = blurred(grey, size, 2 * size)
        variance = blurred(np.square(grey - mean), size, 2 * size)
        grey = mean + (grey - mean) * variance / (variance + rng.uniform(0.5, 4) * np.median(variance) + 1e-6)
    if rng.random() < 0.2:
        grey = grey + rng.uniform(0.3, 1.2) * (grey - blurred(grey, 0.3 / pixel_mm, 0.3 / pixel_mm))
    return grey


def displayed(rng: Generator, grey: Picture) -> NDArray[np.uint8]:
    """Only clipping, rounding and compression matter here, since the networks see ranks."""
    shares = max(0, rng.uniform(-0.6, 0.45)), min(1, rng.uniform(0.98, 1.04))
    black, white = np.quantile(grey[::3, ::3], shares)
    black = max(black, 0)
    mapped = np.clip((grey - black) / max(white - black, 0.05), 0, 1) ** rng.uniform(0.8, 2.2)
    stored = np.asarray(np.round(mapped * rng.uniform(130, 255)), np.uint8)
    if rng.random() < 0.15:
        file = io.BytesIO()
        Image.fromarray(stored).save(file, "JPEG", quality=int(rng.uniform(60, 95)))
        stored = np.asarray(Image.open(file))
    return stored
