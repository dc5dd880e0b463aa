"""Frames with their times and poses."""
from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks, _engine
from ._checks import Doubles, File
from ._errors import ArgumentError

_STORED_TYPES = [np.dtype(name) for name in "uint8 int8 uint16 int16 uint32 int32 float32 float64".split()]
_LONGEST_SIDE = 16384  # of a frame, as in the engine's limits


class Sweep:
    """Ultrasound frames, with what is known of their times and places.

    frames: frames x rows x columns, and perhaps x 3 for colour. A contiguous array is shared, so leave it as it is
        while a job runs. Types that no scanner gives, such as int64, are copied as float32.
    poses: frames x 4 x 4, from (column, row, 0, 1) to millimetres. Rigid ones lack the pixel size: they place the probe
        if the job gets a calibration, and else the image's first pixel.
    times: of each frame, in seconds.
    valid: for each frame, whether its poses count. Frames without one are left out, and counted.
    pixel_size: in millimetres; one, or across and down.
    transforms: instead of poses, a tracker's by their PLUS names, as {"ProbeToTracker": frames x 4 x 4}.
    name: for messages and tables.
    """

    def __init__(self, frames: ArrayLike, poses: ArrayLike | None = None, times: ArrayLike | None = None, *,
                 valid: ArrayLike | None = None, pixel_size: ArrayLike | None = None,
                 transforms: Mapping[str, ArrayLike] | None = None, name: str = "sweep") -> None:
        pixels = checked_frames("frames", frames)
        count = len(pixels)
        counted = None if valid is None else _checks.numbers("valid", valid, (count,)).astype(bool)
        if poses is not None and transforms:
            raise ArgumentError("poses and transforms exclude each other.")
        if transforms is not None and not isinstance(transforms, Mapping):
            raise ArgumentError("transforms must map names such as ProbeToTracker to arrays.")
        self.held = _engine.make_sweep(
            pixels,
            None if poses is None else _checks.matrices("poses", poses, count, counted),
            None if times is None else _checks.doubles("times", times, (count,)).tolist(),
            None if pixel_size is None else _sizes("pixel_size", pixel_size),
            {str(key): _checks.matrices(f"transforms[{key!r}]", value, count, counted)
             for key, value in (transforms or {}).items()},
            str(name).encode(errors="replace"))

    @staticmethod
    def read(path: File) -> Sweep:
        """Opens any sweep that Sonoweave reads. It has no poses yet: `info` and the other jobs give it those."""
        return wrap_sweep(_engine.read_sweep(_checks.file_name("path", path)))

    @cached_property
    def frames(self) -> NDArray[Any]:
        """The pixels. Those of a file are read when they are first asked for, and changing them changes no job."""
        return _engine.frames_of(self.held)

    @property
    def poses(self) -> Doubles:
        """Frames x 4 x 4, from (column, row, 0, 1) in `frames` to millimetres. NaN for a frame without a pose."""
        return np.asarray(_engine.describe_sweep(self.held)["poses"])

    @property
    def valid(self) -> NDArray[np.bool_]:
        """Whether each frame is used and has a pose."""
        return np.asarray(np.isfinite(self.poses[:, 0, 0]))

    @property
    def times(self) -> Doubles:
        """In seconds. NaN for a frame without one."""
        return np.array(_engine.describe_sweep(self.held)["times"])

    @property
    def pixel_size(self) -> tuple[float, float] | None:
        """Across and down, in millimetres, if it is known."""
        size: tuple[float, float] | None = _engine.describe_sweep(self.held)["pixel_size"]
        return size

    @property
    def name(self) -> str:
        return str(_engine.describe_sweep(self.held)["name"])

    def __len__(self) -> int:
        return len(self.times)

    def __repr__(self) -> str:
        return f"<Sweep {self.name!r} of {len(self)} frames, {self.valid.sum()} with a pose>"


def checked_frames(name: str, value: ArrayLike) -> NDArray[Any]:
    grey = ("frames", "rows", "columns")
    array = _checks.numbers(name, value, grey, (*grey, 3), (*grey, 4))
    if max(array.shape[1:]) > _LONGEST_SIDE:
        raise ArgumentError(f"{name} has the shape {array.shape}, and a side may have {_LONGEST_SIDE} pixels at most.")
    array = np.require(array, array.dtype if array.dtype in _STORED_TYPES else np.float32, ["C_CONTIGUOUS", "ALIGNED"])
    _checks.require_finite(name, array)
    return array


def _sizes(name: str, value: ArrayLike) -> list[float]:
    sizes = _checks.doubles(name, value, (), (2,)) * np.ones(2)
    if sizes.min() <= 0:
        raise ArgumentError(f"{name} is {value!r}, and must be above 0.")
    return list(sizes)


def wrap_sweep(held: _engine.Thing) -> Sweep:
    sweep = Sweep.__new__(Sweep)
    sweep.held = held
    return sweep
