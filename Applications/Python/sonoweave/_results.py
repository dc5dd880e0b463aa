"""What the jobs give."""
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _engine
from ._checks import Doubles
from ._data import Contour, Surface, Volume
from ._sweep import Sweep


@dataclass(eq=False, repr=False)
class Result:
    """What every job gives. Printing it shows what the command would.

    figures: what the command prints with --json.
    warnings: reasons to look at the result.
    frames_left_out: for each, its sweep, its number and the reason.
    """

    figures: dict[str, Any]
    warnings: list[str]
    frames_left_out: list[dict[str, Any]]
    lines: list[str]

    def __str__(self) -> str:
        return "\n".join(self.lines) or repr(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with {', '.join(name for name in vars(self) if name != 'lines')}>"


@dataclass(eq=False, repr=False)
class CompoundResult(Result):
    """One volume, or one for each of the phases. The flows and the coverage are there if they were asked for."""

    phases: list[Volume]
    flows: list[Volume]
    coverage: Volume | None

    @property
    def volume(self) -> Volume:
        return self.phases[0]


@dataclass(eq=False, repr=False)
class FuseResult(Result):
    """The volume, and both sweeps with the poses that were found."""

    volume: Volume
    transversal: Sweep
    longitudinal: Sweep


@dataclass(eq=False, repr=False)
class PosesResult(Result):
    """The sweep with the poses that were found. Pass it on to `compound` or `vessel`."""

    sweep: Sweep


@dataclass(eq=False, repr=False)
class SweepsResult(Result):
    """The sweep, or all sweeps of a study."""

    sweeps: list[Sweep]

    @property
    def sweep(self) -> Sweep:
        return self.sweeps[0]


@dataclass(eq=False, repr=False)
class SpeckleResult(Result):
    """Pass `curves` as the speckle of `track` or `compound`. Their numbers are in the figures."""

    curves: _engine.Thing


@dataclass(eq=False, repr=False)
class RegisterResult(Result):
    """The 4 x 4 transform from the fixed volume's points to the moving one's."""

    fixed_to_moving: Doubles
    resampled: Volume | None


@dataclass(eq=False, repr=False)
class PullbackResult(Result):
    """The volume, and the cleaned frames with their poses, as for `vessel`."""

    volume: Volume
    sweep: Sweep
    straight: Volume | None
    surface: Surface | None


@dataclass(eq=False, repr=False)
class ContourResult(Result):
    """Correct the contours, and pass them to `vessel`."""

    contours: list[Contour]


@dataclass(eq=False, repr=False)
class VesselResult(ContourResult):
    """What the command's folder holds.

    measurements: as measurements.json.
    profile: as profile.csv, with an array for each column.
    labels: 1 in the lumen, 2 in plaque.
    centrelines: the wall's, as points for each vessel.
    """

    measurements: dict[str, Any]
    profile: dict[str, NDArray[Any]]
    wall: Surface
    lumen: Surface
    labels: Volume
    centrelines: dict[str, Doubles]


@dataclass(eq=False, repr=False)
class ExportResult(Result):
    """The flow mesh, if that was asked for. `parts` holds for each triangle an index into `part_names`."""

    surface: Surface | None = None
    parts: NDArray[np.int32] | None = None
    part_names: list[str] | None = None


@dataclass(eq=False, repr=False)
class CalibrationResult(Result):
    """A 4 x 4 transform, and its name, such as ImageToProbe."""

    name: str
    transform: Doubles


@dataclass(eq=False, repr=False)
class BeatsResult(Result):
    """The times of the R peaks, in seconds."""

    beats: NDArray[np.float64]


@dataclass(eq=False, repr=False)
class SimulateResult(SweepsResult):
    """The sweeps as a scanner would record them, the true poses of all their frames, and the true volume and labels."""

    true_poses: Doubles
    truth: Volume
    labels: Volume
