"""What each network is shown, and what it is to answer. The sizes are those of sonoArteryFinder.cxx and
sonoArteryOutliner.cxx."""
from typing import Any

import numpy as np
import torch
from numpy.random import Generator
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from records import BLACK_SCORE, DISTANCE_UNIT_MM, LABEL_SIDE, LABEL_STEP_MM
from windows import SIDE, Windows, sampled, smooth_noise, standardised, tensor_of

FINDER_PIXEL_MM, USUAL_RADIUS_PIXELS = 0.36, 9  # a window then spans 35 mm, and a carotid has about that radius
CORE_SHARE, RIM_IN_CORES = 0.5, 1.5  # an artery's core as a share of its radius, and the rim around that
OUTLINER_PIXEL_MM, WIDEST_RADIUS_PIXELS = 0.15, 28  # a window spans 14 mm, and more around a wider artery

# Standard deviations of the logarithms of sizes, so that the networks do not depend on the exact scale.
FINDER_SCALE_SPREAD, OUTLINER_SCALE_SPREAD, RADIUS_SPREAD = 0.17, 0.13, 0.08
FINDER_SHIFT_MM = 4  # the standard deviation of a window's place
OFF_CENTRE_SHARE = 0.11  # of the radius; it stands for the finder's error, and has heavy tails

# Of the windows.
CROPPED_SHARE, FLOW_SHARE = 0.25, 0.16
INVISIBLE_SHARE = 0.5  # of those with flow

# The losses are sums over pixels. These only set their size against the limit on the gradient.
FINDER_LOSS_SCALE, OUTLINER_LOSS_SCALE = 16, 100
NARROW_LUMEN_PIXELS = 16  # a lumen of a smaller radius weighs more, up to twice


def answer(network: nn.Module, *channels: Tensor) -> Tensor:
    with torch.autocast("cpu"):
        maps = network(torch.cat(channels, 1).contiguous(memory_format=torch.channels_last))
    return maps.float()


def finder_loss(network: nn.Module, rng: Generator, records: NDArray[Any]) -> Tensor:
    """For each cell: the log-odds that it lies in an artery's core, the way to its centre and its log radius."""
    count = len(records)
    sizes_mm = np.stack([records["columns"], records["rows"]], 1) * records["pixel_mm"][:, None]
    pixels_mm = FINDER_PIXEL_MM * np.exp(rng.normal(0, FINDER_SCALE_SPREAD, count))
    windows = Windows.drawn(rng, records, sizes_mm / 2 + rng.normal(0, FINDER_SHIFT_MM, (count, 2)), pixels_mm)
    scores, known = windows.scores(rng, 2)
    # Every real frame shows an artery. Some lose the side that it is on, or the network would always find one.
    beside_mm = windows.places_mm()[..., 0] - tensor_of(records["arteries"][:, 0, 0])[:, None, None]
    for i in np.flatnonzero(rng.random(count) < CROPPED_SHARE):
        beyond_mm = beside_mm[i] * beside_mm[i].mean().sign()
        known[i, 0] *= beyond_mm > records["arteries"][i, 0, 2] + rng.uniform(0.5, 4)
    maps = answer(network, standardised(scores, known), known)

    arteries = records["arteries"]
    offsets_mm = arteries[..., :2] - windows.centres_mm[:, None]
    centres = tensor_of(np.linalg.inv(windows.to_mm)[:, None] @ offsets_mm[..., None])
    radii = tensor_of(arteries[..., 2] / pixels_mm[:, None] + 1e-3)[..., None, None]
    steps = 2 * torch.arange(SIDE // 2) - (SIDE - 2) / 2
    ways = centres[..., None] - torch.stack(torch.meshgrid(steps, steps, indexing="xy"))
    shares = ways.square().sum(2).sqrt() / radii
    first = shares[:, :1] < shares[:, 1:]
    share = torch.minimum(shares[:, :1], shares[:, 1:])
    way = torch.where(first, ways[:, 0], ways[:, 1]) / USUAL_RADIUS_PIXELS
    radius = torch.where(first, radii[:, :1], radii[:, 1:]) / USUAL_RADIUS_PIXELS

    # The rim of the core could be either, so it counts for neither.
    weight = known[..., ::2, ::2] * ((share < CORE_SHARE) | (share > RIM_IN_CORES * CORE_SHARE))
    core = functional.binary_cross_entropy_with_logits(maps[:, :1], (share < CORE_SHARE).float(), reduction="none")
    misfit = (maps[:, 1:] - torch.cat([way, radius.log()], 1)).abs().sum(1, keepdim=True)
    near = known[..., ::2, ::2] * (share < RIM_IN_CORES * CORE_SHARE)
    return ((core * weight).sum() + (misfit * near).sum()) / (FINDER_LOSS_SCALE * count)


def painted_flow(rng: Generator, lumen_mm: Tensor) -> Tensor:
    """Colour Doppler in some windows. It spills over the wall or falls short, has holes, and shows in a vein too."""
    flow = torch.zeros_like(lumen_mm)
    chosen = np.flatnonzero(rng.random(len(flow)) < FLOW_SHARE)
    count = len(chosen)
    if count:
        spill_mm, ragged_mm = (tensor_of(values)[:, None, None, None] for values in
                               (rng.normal(0, 0.25, count), rng.uniform(0.03, 0.25, count)))
        shown = lumen_mm[chosen] + ragged_mm * smooth_noise(count, 16) < spill_mm
        shown &= smooth_noise(count, 8) < tensor_of(rng.uniform(1.1, 5, count))[:, None, None, None]
        in_vein = (smooth_noise(count, 4) > 1.1) & (lumen_mm[chosen] > 2.5)  # a large patch, well clear of the artery
        flow[chosen] = (shown | in_vein).float()
    return flow


def with_invisible_plaque(rng: Generator, scores: Tensor, away_mm: Tensor, flow: Tensor) -> Tensor:
    """Makes the plaque look like blood in half of the windows with flow. Else the network has no need of the flow."""
    for i in np.flatnonzero(flow.flatten(1).any(1).numpy() & (rng.random(len(flow)) < INVISIBLE_SHARE)):
        clear_mm, blend_mm = 0.4, 0.3  # blood is taken this far inside the lumen, and fades in from the wall
        blood = scores[i, 0][away_mm[i, 1] < -clear_mm]
        if len(blood) > 1:
            inside = (-away_mm[i, 0] / blend_mm).clamp(0, 1)
            scores[i, 0] += inside * (blood[torch.randint(len(blood), inside.shape)] - scores[i, 0])
    return scores


def outliner_loss(network: nn.Module, rng: Generator, records: NDArray[Any]) -> Tensor:
    """For each pixel: the log-odds that it lies within the wall of the artery in the middle, and within its lumen."""
    count, artery = len(records), records["arteries"][:, 0]
    pixels_mm = np.maximum(OUTLINER_PIXEL_MM * np.exp(rng.normal(0, OUTLINER_SCALE_SPREAD, count)),
                           artery[:, 2] * np.exp(rng.normal(0, RADIUS_SPREAD, count)) / WIDEST_RADIUS_PIXELS)
    off_centre_mm = OFF_CENTRE_SHARE * artery[:, 2:] * rng.standard_t(5, (count, 2)).clip(-5, 5)
    windows = Windows.drawn(rng, records, artery[:, :2] + off_centre_mm, pixels_mm)
    scores, known = windows.scores(rng, 1)
    places = (windows.places_mm() - tensor_of(artery[:, :2])[:, None, None]) * (2 / (LABEL_SIDE * LABEL_STEP_MM))
    away_mm = DISTANCE_UNIT_MM * sampled(tensor_of(records["away"]), places)
    flow = known * painted_flow(rng, away_mm[:, 1:])
    scores = with_invisible_plaque(rng, scores, away_mm, flow)
    scores = scores + flow * (BLACK_SCORE - scores)
    maps = functional.pixel_shuffle(answer(network, standardised(scores, known), known, flow), 2)
    # A narrow lumen has few pixels, and decides the stenosis.
    lumen_radii = ((away_mm[:, 1:] < 0).sum((2, 3), keepdim=True) / np.pi).sqrt()
    weight = torch.cat([torch.ones_like(lumen_radii), (NARROW_LUMEN_PIXELS / (lumen_radii + 1)).clamp(1, 2)], 1)
    inside = functional.binary_cross_entropy_with_logits(maps, (away_mm < 0).float(), reduction="none")
    return (inside * weight).sum() / (OUTLINER_LOSS_SCALE * count)
