#!/usr/bin/python3
"""usage: plot_stenosis.py OUT.png   Scans a simulated carotid, measures it, and plots a slice and the lumen's width."""
import sys

import matplotlib.pyplot as plt

import sonoweave

scan = sonoweave.simulate("carotid", stenosis=70, frames=100, pixel_size=0.15, spacing=1)

# Your own data would come in the same way: frames x rows x columns, and frames x 4 x 4.
sweep = sonoweave.Sweep(scan.sweep.frames, poses=scan.true_poses)
volume = sonoweave.compound(sweep, spacing=0.2).volume
vessel = sonoweave.vessel(sweep)

nascet = vessel.measurements["nascet_stenosis_percent"]
low, high = vessel.measurements["intervals_95_percent"]["nascet_stenosis_percent"]
figure, (picture, widths) = plt.subplots(2, sharex=True, figsize=(8, 7), constrained_layout=True)
figure.suptitle(f"NASCET {nascet:.0f} % ({low:.0f} to {high:.0f}), where the truth is 70 %")

# The slice at the depth of the narrowest place. The array's axes are z, y, x.
origin, spacing = volume.index_to_world[:3, 3], volume.spacing
row = round((vessel.measurements["worst_section"]["lumen_y"] - origin[1]) / spacing[1])
end = origin + spacing * volume.array.shape[::-1]
picture.imshow(volume.array[:, row, :].T, cmap="gray", origin="lower", extent=(origin[2], end[2], origin[0], end[0]))
picture.set(ylabel="x, mm", ylim=(-12, 12))

for name in vessel.centrelines:
    branch = vessel.profile["vessel"] == name
    widths.plot(vessel.profile["z"][branch], vessel.profile["lumen_diameter_mm"][branch], label=name)
widths.set(xlabel="z, mm", ylabel="diameter of the lumen, mm", ylim=(0, None))
widths.legend()
figure.savefig(sys.argv[1])
