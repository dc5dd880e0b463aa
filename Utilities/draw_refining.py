#!/usr/bin/python3
"""usage: draw_refining.py OUT.png   Draws the volume of a simulated patient who moved, without and with refining."""
import sys

import matplotlib.pyplot as plt
import numpy as np

import sonoweave

MOVE_MM = (2.0, 1.5, 1.5)  # between the two sweeps
SLICE_AT_MM = 34.0  # along the vessel, where the branches have parted


def moved_sweeps() -> list[sonoweave.Sweep]:
    scan = sonoweave.simulate("carotid", stenosis=50, orthogonal=True, motion="freehand", frames=(240, 130),
                              pixel_size=0.15, spacing=2)
    across, along = (sweep.frames for sweep in scan.sweeps)
    poses = scan.true_poses.copy()
    poses[len(across):, :3, 3] += MOVE_MM
    return [sonoweave.Sweep(across, poses=poses[:len(across)], name="across"),
            sonoweave.Sweep(along, poses=poses[len(across):], name="along")]


def main(path: str) -> None:
    sweeps = moved_sweeps()
    figure, panels = plt.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
    for panel, refine in zip(panels, (False, True)):
        volume = sonoweave.compound(*sweeps, spacing=0.15, axes="world", refine=refine).volume
        origin = volume.index_to_world[:3, 3]
        end = origin + volume.spacing * np.array(volume.array.shape[::-1])
        grey = volume.array[round((SLICE_AT_MM - origin[2]) / volume.spacing[2])]
        panel.imshow(grey, cmap="gray", vmin=0, vmax=220, extent=(origin[0], end[0], end[1], origin[1]))
        panel.set(title="with --refine" if refine else "as tracked", xlim=(-14, 14), ylim=(26, 4), xlabel="mm")
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    main(sys.argv[1])
