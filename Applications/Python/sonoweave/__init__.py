"""3-D volumes and vessel measurements from 2-D ultrasound. Research software, not a medical device.

Each command of the command line is a function here, except the live ones. Its keywords are the command's flags, with
underscores, and its defaults are the command's. A sweep is the name of a file or a `Sweep`.

    sweep = sonoweave.Sweep(frames, poses=poses, times=times)
    volume = sonoweave.compound(sweep, spacing=0.3).volume
    sonoweave.vessel(sweep).measurements["nascet_stenosis_percent"]

Errors are `sonoweave.Error`, and warnings go through `warnings`. Other threads run during a job, and Ctrl-C stops it.
"""
from . import _engine
from ._data import CatheterPath, Contour, Ecg, Surface, Volume
from ._errors import ArgumentError, Error, ResultWarning
from ._jobs import (align, calibrate_landmarks, calibrate_orientation, calibrate_pivot, calibrate_probe,
                    calibrate_speckle, calibrate_sweeps, calibrate_time, compare, compound, convert, ecg,
                    evaluate_leave_one_out, evaluate_line, evaluate_spheres, export, fuse, info, pullback, register,
                    segment, simulate, track, validate, vessel)
from ._results import (BeatsResult, CalibrationResult, CompoundResult, ContourResult, ExportResult, FuseResult,
                       PosesResult, PullbackResult, RegisterResult, Result, SimulateResult, SpeckleResult,
                       SweepsResult, VesselResult)
from ._sweep import Sweep

__version__ = _engine.version
__all__ = [
    "align", "calibrate_landmarks", "calibrate_orientation", "calibrate_pivot", "calibrate_probe", "calibrate_speckle",
    "calibrate_sweeps", "calibrate_time", "compare", "compound", "convert", "ecg", "evaluate_leave_one_out",
    "evaluate_line", "evaluate_spheres", "export", "fuse", "info", "pullback", "register", "segment", "simulate",
    "track", "validate", "vessel",
    "CatheterPath", "Contour", "Ecg", "Surface", "Sweep", "Volume", "ArgumentError", "Error", "ResultWarning",
    "BeatsResult", "CalibrationResult", "CompoundResult", "ContourResult", "ExportResult", "FuseResult",
    "PosesResult", "PullbackResult", "RegisterResult", "Result", "SimulateResult", "SpeckleResult", "SweepsResult",
    "VesselResult",
]
