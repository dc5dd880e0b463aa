"""Volumes, surfaces, contours and the other things that jobs take and give."""
from __future__ import annotations

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks, _engine
from ._checks import Doubles, File
from ._errors import ArgumentError

_LONGEST_SIDE = 32768  # of a volume, as in the engine's limits


class Volume:
    """Voxels at their place in the world.

    array: float32, indexed as z, y, x. A contiguous float32 array is shared, and any other is copied.
    index_to_world: 4 x 4, from (x, y, z, 1) in voxels to millimetres. By default, voxels of 1 mm from the origin.
    """

    array: NDArray[np.float32]
    index_to_world: Doubles

    def __init__(self, array: ArrayLike, index_to_world: ArrayLike | None = None) -> None:
        self.array = _voxels("array", array)
        _checks.require_finite("array", self.array, "Give voxels without a value one of their own, such as 0.")
        self.index_to_world = np.eye(4) if index_to_world is None else _placement("index_to_world", index_to_world)

    @staticmethod
    def read(path: File) -> Volume:
        """Reads MetaImage, NRRD or NIfTI."""
        return _engine.read_volume(_checks.file_name("path", path))

    def write(self, path: File, *, force: bool = False) -> None:
        """Writes it as floats, in the format of the extension. `force` replaces a file that exists."""
        _engine.write_volume(_engine.volume(*checked_volume("The volume", self)), _checks.file_name("path", path),
                             bool(force))

    @property
    def spacing(self) -> Doubles:
        """Of the voxels along x, y and z, in millimetres."""
        return np.asarray(np.linalg.norm(self.index_to_world[:3, :3], axis=0))

    def __repr__(self) -> str:
        return f"<Volume of {self.array.shape} voxels, as z, y, x>"


def _voxels(name: str, value: ArrayLike) -> NDArray[np.float32]:
    array = _checks.numbers(name, value, ("z", "y", "x"))
    if max(array.shape) > _LONGEST_SIDE:
        raise ArgumentError(f"{name} has the shape {array.shape}, and a side may have {_LONGEST_SIDE} voxels at most.")
    return np.require(array, np.float32, ["C_CONTIGUOUS", "ALIGNED"])


def _placement(name: str, value: ArrayLike) -> Doubles:
    matrix = _checks.matrices(name, value, None)
    spacing = np.linalg.norm(matrix[:3, :3], axis=0)
    axes = matrix[:3, :3] / np.maximum(spacing, np.finfo(float).tiny)
    if not np.allclose(axes.T @ axes, np.eye(3), atol=1e-4):
        raise ArgumentError(f"The first three columns of {name} must be square to each other, and not zero.")
    return matrix


def checked_volume(name: str, volume: Volume) -> tuple[NDArray[np.float32], Doubles]:
    """Its attributes may have been replaced since it was made."""
    return _voxels(f"{name}.array", volume.array), _placement(f"{name}.index_to_world", volume.index_to_world)


def wrap_volume(array: NDArray[np.float32], index_to_world: Doubles) -> Volume:
    """For the engine's own volumes, which need no check."""
    volume = Volume.__new__(Volume)
    volume.array, volume.index_to_world = array, index_to_world
    return volume


@dataclass(eq=False)
class Surface:
    """Triangles in millimetres, anticlockwise as seen from outside."""

    points: Doubles
    triangles: NDArray[np.int32]
    plaque_thickness: NDArray[np.float32]  # of a vessel's surface, at each point
    caps: NDArray[np.int32]  # likewise, for each triangle: 0, or on an end 1 proximal, 2 ICA or distal, 3 ECA


@dataclass(eq=False)
class Contour:
    """One boundary of one vessel in one frame. See the manual's page on formats."""

    frame: int
    vessel: str  # CCA, ICA or ECA
    boundary: str  # wall, lumen or plaque
    points: Doubles  # a column and a row for each, in the pixels of the stored frame
    is_ellipse: bool = False
    confidence: float | None = None
    uncertainty_mm: float | None = None


def contour_table(name: str, contours: Sequence[Contour]) -> str:
    """As the text of their file, so that the engine checks them as it checks one."""
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(["frame", "vessel", "boundary", "column", "row", "shape", "confidence", "uncertainty_mm"])
    for index, contour in enumerate(contours):
        if not isinstance(contour, Contour):
            raise ArgumentError(f"{name}[{index}] must be a Contour, and is of type {type(contour).__name__}.")
        shape = "ellipse" if contour.is_ellipse else "curve"
        for point in _checks.doubles(f"{name}[{index}].points", contour.points, ("points", 2)).tolist():
            table.writerow([contour.frame, contour.vessel, contour.boundary, *point, shape, contour.confidence,
                            contour.uncertainty_mm])
    return text.getvalue()


@dataclass(eq=False)
class Ecg:
    """An electrocardiogram: ascending times in seconds, and for each lead by its name a value at each time."""

    times: ArrayLike
    leads: Mapping[str, ArrayLike]


@dataclass(eq=False)
class CatheterPath:
    """Points of a pullback in millimetres, with the number of the frame at each."""

    points: ArrayLike
    frames: ArrayLike


def by_column(rows: Sequence[Mapping[str, Any]]) -> dict[str, NDArray[Any]]:
    return {column: np.array([row[column] for row in rows]) for column in rows[0]}
