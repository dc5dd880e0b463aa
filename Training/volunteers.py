"""Records from real frames of healthy volunteers: Common Carotid Artery Ultrasound Images (Agata Momot, 2022,
doi:10.17632/d4xt63mgjm.1, CC BY 4.0), with that set's expert masks.

They come from one scanner and show no plaque. So most are given the speckle and haze of another scanner, and many a
plaque, or else the networks would learn that real tissue never has one. The ranges of the draws are chosen,
and are no measurements. Distances from the wall and the lumen are in millimetres, and negative inside.
"""
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage, signal

from appearance import blurred, smooth_noise
from records import DISTANCE_UNIT_MM, LABEL_SIDE, LABEL_STEP_MM, MOST_COLUMNS, MOST_ROWS, RECORD, Picture

PIXEL_MM = 0.055  # an estimate, since the set gives none
HELD_OUT = ("0026VAS", "0036VAS")  # two scans, to measure on

PLAQUE_SHARE, RESCANNED_SHARE = 0.33, 0.7  # of the variants
LUCENT_BELOW, FIBROUS_BELOW = 0.4, 0.8  # one draw from 0 to 1 chooses the kind of plaque; the rest are calcified
MOST_DISTANCE_UNITS = 127  # of a signed byte


def frames_in(folder: Path) -> list[tuple[Path, Path]]:
    pairs = [(path, folder / "Expert mask images" / path.name) for path in sorted(folder.glob("US images/*.png"))]
    return [(frame, mask) for frame, mask in pairs if mask.exists() and not any(s in frame.name for s in HELD_OUT)]


def with_plaque(rng: Generator, grey: Picture, wall: Picture, pixel_mm: float) -> tuple[Picture, Picture]:
    """Fills a crescent with tissue from elsewhere in the frame. Gives the frame and the distance from the lumen."""
    radius, centre = -wall.min(), np.argwhere(wall < 0).mean(0)
    lost, turn = radius * rng.uniform(0.15, 0.8), rng.uniform(0, 2 * np.pi)
    centre += lost * rng.uniform(0.3, 1.3) / pixel_mm * np.array([np.sin(turn), np.cos(turn)])
    rows, columns = np.indices(grey.shape)
    from_centre_mm = np.hypot(rows - centre[0], columns - centre[1]) * pixel_mm
    lumen = np.maximum(wall, from_centre_mm - 1.1 * (radius - lost))
    # The plaque reaches a little into the wall, and its edge is blurred more across the beam than along it.
    crescent = (wall < 0.15) & (lumen > 0) & (lumen > wall + 0.05)
    plaque = blurred(crescent.astype(np.float32), 0.6, 1.2)
    # Its brightness is that of the tissue around. Its texture is from the shifted copy with the fewest dark pixels.
    around = float(np.quantile(grey[(wall > 0) & (wall < 4)], 0.7))
    patches = [np.roll(grey, rng.normal(0, 8 / pixel_mm, 2).astype(int), (0, 1)) for _ in range(4)]
    texture = max(patches, key=lambda patch: float(np.quantile(patch[wall < 0], 0.2)))
    texture = np.clip(0.6 * texture / (texture[wall < 0].mean() + 0.02), 0, 2) + 0.4
    kind = rng.random()
    if kind < LUCENT_BELOW:  # lucent, under a cap
        cap = np.exp(-np.square((lumen - 0.15) / rng.uniform(0.12, 0.25)))
        texture = texture * (rng.uniform(0.15, 0.4) + rng.uniform(0.1, 0.8) * cap)
    else:
        texture = texture * (rng.uniform(0.4, 1.3) if kind < FIBROUS_BELOW else rng.uniform(1.3, 2.5))
    grey = grey + plaque * np.maximum(around * texture - grey, 0)
    if kind >= FIBROUS_BELOW:  # calcified, so it casts a shadow
        grey = grey * np.exp(-rng.uniform(0.2, 1) * pixel_mm * np.cumsum(plaque * (lumen > 0.3), 0))
    return grey.astype(np.float32), lumen.astype(np.float32)


def rescanned(rng: Generator, grey: Picture, lumen: Picture, pixel_mm: float) -> Picture:
    """As a scanner with less filtering and more gain would show it. What was black gets echoes."""
    range_db = rng.uniform(35, 55)
    # Back from greys to the echoes' power, with faint patches added near the floor of the display.
    power = 10 ** ((np.clip(grey, 0, 1) ** rng.uniform(0.5, 1) - 1) * range_db / 10)
    faint_db = rng.uniform(-8, 8) - range_db + rng.uniform(1, 4) * smooth_noise(rng, grey.shape, (24, 12))
    power += 10 ** (faint_db / 10) * np.where(lumen < 0, rng.uniform(0, 0.5), 1)
    # Haze: each echo is spread sideways, and trails off below, as in sonoScanner.cxx.
    kept = np.exp(-pixel_mm / np.exp(rng.uniform(-1, 1.8)))
    sideways = blurred(power.astype(np.float32), 0, rng.uniform(0.5, 2) / pixel_mm)
    trail = signal.lfilter([1 - kept], [1, -kept], sideways, axis=0)
    power += 10 ** (rng.uniform(-36, -14) / 10) * trail
    # New speckle: random scatterers under a beam, with two parts for each of one to four compounded views.
    axial = rng.uniform(0.05, 0.14) / pixel_mm
    lateral = axial * rng.uniform(1.5, 3.2)
    echoes = [blurred((np.sqrt(power) * rng.standard_normal(grey.shape, np.float32)).astype(np.float32), axial, lateral)
              for _ in range(2 * rng.choice((1, 2, 3, 4)))]
    decibels = 10 * np.log10(sum(np.square(echo) for echo in echoes))
    # A speckle filter takes it part of the way to its mean.
    decibels += rng.uniform(0, 0.8) * (10 * np.log10(blurred(power.astype(np.float32), 0.6, 1)) - decibels)
    return np.asarray(1 + (decibels - np.quantile(decibels, 0.999)) / (range_db + 15), np.float32)


def volunteer_record(rng: Generator, frame: Image.Image, mask: Image.Image) -> NDArray[Any]:
    pixel_mm = rng.uniform(0.1, 0.16)
    width, height = (int(side * PIXEL_MM / pixel_mm) for side in frame.size)
    grey = np.array(frame.resize((width, height), Image.BILINEAR), np.float32) / 255
    inside = np.array(mask.resize((width, height), Image.BILINEAR)) > 127
    centre = np.argwhere(inside).mean(0)
    corner = np.clip(centre - rng.uniform(0.25, 0.75, 2) * (MOST_ROWS, MOST_COLUMNS), 0,
                     np.maximum(0, (height - MOST_ROWS, width - MOST_COLUMNS))).astype(int)
    window = np.s_[corner[0]:corner[0] + MOST_ROWS, corner[1]:corner[1] + MOST_COLUMNS]
    grey, inside, centre = grey[window], inside[window], centre - corner
    # The signed distance from the mask's edge, which lies half a pixel beyond its last pixels.
    pixels = ndimage.distance_transform_edt(~inside) - ndimage.distance_transform_edt(inside) + inside - 0.5
    wall = lumen = blurred(pixels.astype(np.float32) * pixel_mm, 1, 1)
    if rng.random() < PLAQUE_SHARE:
        grey, lumen = with_plaque(rng, grey, wall, pixel_mm)
    if rng.random() < RESCANNED_SHARE:
        grey = rescanned(rng, grey, lumen, pixel_mm)

    record = np.zeros((), RECORD)
    record["pixel_mm"], (record["rows"], record["columns"]) = pixel_mm, grey.shape
    record["arteries"][0] = *(centre[::-1] * pixel_mm), np.sqrt(inside.sum() / np.pi) * pixel_mm
    places = (np.indices((LABEL_SIDE, LABEL_SIDE)) - (LABEL_SIDE - 1) / 2) * LABEL_STEP_MM / pixel_mm
    for i, away in enumerate((wall, lumen)):
        sampled = ndimage.map_coordinates(away, places + centre[:, None, None], order=1, mode="nearest")
        record["away"][i] = np.clip(np.round(sampled / DISTANCE_UNIT_MM), -MOST_DISTANCE_UNITS, MOST_DISTANCE_UNITS)
    record["grey"][:grey.shape[0], :grey.shape[1]] = np.clip(255 * grey, 0, 255).round()
    return record
