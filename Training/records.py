"""The record of one labelled frame, as sonoTrainingFrames.cxx writes it, and the greys that the networks see."""
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

# As in sonoTrainingFrames.cxx. The labels cover 20 mm around the artery, and reach 2.5 mm to each side of a boundary.
MOST_COLUMNS, MOST_ROWS = 320, 288
LABEL_SIDE, LABEL_STEP_MM, DISTANCE_UNIT_MM = 64, 0.32, 0.02

RECORD = np.dtype([
    ("pixel_mm", "<f4"),
    ("columns", "<i4"),
    ("rows", "<i4"),
    ("arteries", "<f4", (2, 3)),  # x, y and radius, in mm from the first pixel; no artery has the radius 0
    ("away", "i1", (2, LABEL_SIDE, LABEL_SIDE)),  # distances from the first artery's wall and lumen, around its centre
    ("grey", "u1", (MOST_ROWS, MOST_COLUMNS)),
])

# As in sonoGreyScores.cxx.
BLACK_SCORE, RAREST_SHARE = -3.0, 0.004

PACKED_MIDDLE = 127.5  # the byte that stands for the score 0

Picture: TypeAlias = NDArray[np.float32]


def normal_scores(grey: NDArray[np.uint8]) -> Picture:
    """Each grey as the normal quantile of its rank among the greys above the darkest."""
    counts = np.bincount(grey.ravel(), minlength=256).astype(float)
    darkest = grey.min()
    counts[darkest] = 0
    ranks = (np.cumsum(counts) - counts / 2) / max(counts.sum(), 1)
    scores: Picture = ndtri(np.clip(ranks, RAREST_SHARE, 1 - RAREST_SHARE)).astype(np.float32)
    scores[darkest] = BLACK_SCORE
    return scores[grey]


def packed(scores: Picture) -> NDArray[np.uint8]:
    """0 is black, and 255 the score as far above the middle."""
    return np.asarray(np.round(PACKED_MIDDLE * (1 - scores / BLACK_SCORE)), np.uint8)
