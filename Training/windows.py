"""Cuts batches of windows out of records, turned, stretched and mirrored at random, as the networks' inputs."""
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from numpy.random import Generator
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

from records import BLACK_SCORE, MOST_COLUMNS, MOST_ROWS, PACKED_MIDDLE

SIDE = 96  # pixels; as in sonoArteryOutliner.cxx
STRETCH_SPREAD, TURN_SPREAD = 0.035, 0.1  # standard deviations, as a share and in radians
CUT_SHARE = 0.12  # of the windows, which lose a side
UNKNOWN_SHARE = 0.6  # of those, in which that side is marked as unknown; in the rest it is black
LEAST_VARIANCE = 0.01  # keeps a blank window finite


def tensor_of(values: Any) -> Tensor:
    return torch.from_numpy(np.ascontiguousarray(values, np.float32))


def sampled(maps: Tensor, places: Tensor) -> Tensor:
    """Places run from -1 at the outer edge of the first pixel to 1 at that of the last."""
    return functional.grid_sample(maps, places, padding_mode="border", align_corners=False)


def smooth_noise(count: int, patches: int) -> Tensor:
    return functional.interpolate(torch.randn(count, 1, patches, patches), SIDE, mode="bilinear")


@dataclass
class Windows:
    records: NDArray[Any]
    centres_mm: NDArray[Any]
    to_mm: NDArray[Any]  # a matrix for each, from its pixels

    @staticmethod
    def drawn(rng: Generator, records: NDArray[Any], centres_mm: NDArray[Any], pixels_mm: NDArray[Any]) -> "Windows":
        count = len(records)
        to_mm = np.eye(2) + rng.normal(0, STRETCH_SPREAD, (count, 2, 2))
        to_mm += rng.normal(0, TURN_SPREAD, (count, 1, 1)) * np.array([[0, 1], [-1, 0]])
        to_mm[:, :, 0] *= rng.choice((-1, 1), (count, 1))
        return Windows(records, centres_mm, to_mm * pixels_mm[:, None, None])

    def places_mm(self) -> Tensor:
        steps = torch.arange(SIDE) - (SIDE - 1) / 2
        to_mm = tensor_of(self.to_mm)[:, None, None]
        return (tensor_of(self.centres_mm)[:, None, None] + steps[:, None] * to_mm[..., 0]
                + steps[:, None, None] * to_mm[..., 1])

    def scores(self, rng: Generator, shrink: int) -> tuple[Tensor, Tensor]:
        """The greys' normal scores, and where they are known. Some lose a side, as the slices of a volume do."""
        pixels = self.places_mm() / tensor_of(self.records["pixel_mm"])[:, None, None, None] + 0.5
        grey = torch.from_numpy(np.ascontiguousarray(self.records["grey"]))[:, None].float()
        grey = functional.avg_pool2d(grey, shrink) if shrink > 1 else grey
        grey = sampled(grey, pixels * torch.tensor([2 / MOST_COLUMNS, 2 / MOST_ROWS]) - 1)
        column, row = pixels.unbind(3)
        ends = [tensor_of(self.records[name])[:, None, None] - shrink for name in ("columns", "rows")]
        known = ((column > 0) & (row > 0) & (column < ends[0]) & (row < ends[1])).float()[:, None]
        steps = torch.arange(SIDE) - (SIDE - 1) / 2
        for i in np.flatnonzero(rng.random(len(known)) < CUT_SHARE):
            turn = rng.uniform(0, 2 * np.pi)
            beyond = steps * np.cos(turn) + steps[:, None] * np.sin(turn) > rng.uniform(5, 48)
            cleared = known if rng.random() < UNKNOWN_SHARE else grey
            cleared[i, 0][beyond] = 0
        return BLACK_SCORE * (1 - grey / PACKED_MIDDLE), known


def standardised(scores: Tensor, known: Tensor) -> Tensor:
    """To a mean of 0 and a deviation of 1 in each window, as in sonoArteryImages.cxx."""
    count = known.sum((2, 3), keepdim=True) + 1
    scores = (scores - (scores * known).sum((2, 3), keepdim=True) / count) * known
    return scores / (scores.square().sum((2, 3), keepdim=True) / count + LEAST_VARIANCE).sqrt()
