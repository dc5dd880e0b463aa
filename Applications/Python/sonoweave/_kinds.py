"""What each operand and keyword may be, and how it becomes a word of the command."""
import json
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _checks, _engine
from ._data import CatheterPath, Ecg, Volume, checked_volume, contour_table
from ._errors import ArgumentError
from ._results import VesselResult
from ._sweep import Sweep, checked_frames

Word = tuple[bytes, _engine.Thing | None]


@dataclass(frozen=True)
class Kind:
    annotation: str
    words: Callable[[str, Any], list[Word] | None]  # None if the flag is not set


def _wrong_type(name: str, value: object, wanted: str) -> ArgumentError:
    return ArgumentError(f"{name} must be {wanted}, and is of type {type(value).__name__}.")


def _switch(name: str, value: Any) -> list[Word] | None:
    if not isinstance(value, (bool, np.bool_)):
        raise _wrong_type(name, value, "True or False")
    return [] if value else None


def _item(name: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise _wrong_type(name, value, "a number, a text or a list of those")
    return str(value) if isinstance(value, numbers.Integral) else repr(float(value))  # with all its digits


def _items(name: str, value: Any) -> list[bytes]:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    items = value if isinstance(value, (list, tuple)) else [value]
    return [_item(name, item).encode(errors="replace") for item in items]


def _frame_range(name: str, value: Any) -> list[Word]:
    ends = ["" if end is None else end for end in value] if isinstance(value, (list, tuple)) else value
    return [(b":".join(_items(name, ends)), None)]


def _file(name: str, value: Any) -> list[Word]:
    return [(_checks.file_name(name, value), None)]


def _file_or_kept(name: str, value: Any) -> list[Word] | None:
    if isinstance(value, bool):
        return [(b"", None)] if value else None
    return _file(name, value)


def _file_or(annotation: str, thing: Callable[[str, Any], _engine.Thing]) -> Kind:
    def words(name: str, value: Any) -> list[Word]:
        return _file(name, value) if _checks.is_file(value) else [(name.encode(), thing(name, value))]
    return Kind(f"File | {annotation}", words)


def _sweep(name: str, value: Any) -> _engine.Thing:
    if isinstance(value, Volume):
        raise _wrong_type(name, value, "a Sweep, frames or the name of a file")
    return (value if isinstance(value, Sweep) else Sweep(checked_frames(name, value), name=name)).held


def _volume(name: str, value: Any) -> _engine.Thing:
    if not isinstance(value, Volume):
        raise _wrong_type(name, value, "a Volume or the name of a file. Volume(array, index_to_world) makes one")
    return _engine.volume(*checked_volume(name, value))


def _grid(name: str, value: Any) -> _engine.Thing:
    if not isinstance(value, Volume):
        raise _wrong_type(name, value, "a Volume or the name of a file")
    return _engine.grid(*checked_volume(name, value))


def _poses(name: str, value: Any) -> _engine.Thing:
    if isinstance(value, Sweep):
        return _engine.poses_of(value.held)
    return _engine.poses(_checks.matrices(name, value, "frames"))


def _picture(name: str, value: Any) -> _engine.Thing:
    return _engine.picture(_checks.doubles(name, value, ("rows", "columns")))


def _ecg(name: str, value: Any) -> _engine.Thing:
    if not isinstance(value, Ecg) or not isinstance(value.leads, Mapping):
        raise _wrong_type(name, value, "an Ecg with a dict of leads, or the name of a file")
    times = _checks.doubles(f"{name}.times", value.times, ("samples",))
    leads = [(str(lead), _checks.doubles(f"{name}.leads[{lead!r}]", values, times.shape).tolist())
             for lead, values in value.leads.items()]
    return _engine.ecg(times.tolist(), leads)


def _path(name: str, value: Any) -> _engine.Thing:
    if not isinstance(value, CatheterPath):
        return _engine.path(_checks.doubles(name, value, ("points", 3)), [])
    points = _checks.doubles(f"{name}.points", value.points, ("points", 3))
    frames = _checks.doubles(f"{name}.frames", value.frames, (len(points),))
    if frames.min() < 0 or frames.max() >= 2**31 or (frames % 1).any():
        raise ArgumentError(f"{name}.frames must be whole numbers from 0 on.")
    return _engine.path(points, frames.astype(int).tolist())


def _contours(name: str, value: Any) -> _engine.Thing:
    if not isinstance(value, Sequence):
        raise _wrong_type(name, value, "a list of Contour, or the name of a file")
    return _engine.contours(name, contour_table(name, value).encode(errors="replace"))


def _vessel(name: str, value: VesselResult) -> _engine.Thing:
    triangles = _checks.numbers(f"{name}.lumen.triangles", value.lumen.triangles, ("triangles", 3))
    columns = [value.profile[column] for column in ("lumen_x", "lumen_y", "lumen_z", "lumen_diameter_mm")]
    doubts = {key: value.measurements.get(key) for key in ("warnings", "may_be_tighter")}
    return _engine.vessel(_checks.doubles(f"{name}.lumen.points", value.lumen.points, ("points", 3)), triangles,
                          _checks.numbers(f"{name}.lumen.caps", value.lumen.caps, (len(triangles),)),
                          _checks.doubles(f"{name}.profile", columns, (4, "sections")).T, json.dumps(doubts))


def _volume_or_vessel(name: str, value: Any) -> _engine.Thing:
    if not isinstance(value, (Volume, VesselResult)):
        raise _wrong_type(name, value, "a Volume, the result of vessel, or the name of a file or folder")
    return _volume(name, value) if isinstance(value, Volume) else _vessel(name, value)


def _curves(name: str, value: Any) -> _engine.Thing:
    if not isinstance(value, _engine.Thing):
        raise _wrong_type(name, value, "the curves of calibrate_speckle, or the name of a file")
    return value


def _either(first: type, one: Callable[[str, Any], _engine.Thing],
            other: Callable[[str, Any], _engine.Thing]) -> Callable[[str, Any], _engine.Thing]:
    return lambda name, value: (one if isinstance(value, first) else other)(name, value)


FILE = Kind("File", _file)
SWEEP = _file_or("Sweep | ArrayLike", _sweep)
VOLUME = _file_or("Volume", _volume)
SWEEP_OR_VOLUME = _file_or("Sweep | Volume | ArrayLike", _either(Volume, _volume, _sweep))
VOLUME_OR_POSES = _file_or("Volume | Sweep | ArrayLike", _either(Volume, _volume, _poses))
VOLUME_OR_VESSEL = _file_or("Volume | _results.VesselResult", _volume_or_vessel)
TOOL = _file_or("Sweep | ArrayLike", _either(Sweep, _sweep, _poses))
TOUCHES = _file_or("Sweep | ArrayLike", _either(
    Sweep, _sweep, lambda name, value: _engine.points(_checks.doubles(name, value, ("points", 3)))))
ECG = _file_or("Ecg", _ecg)
_POSES = _file_or("Sweep | ArrayLike", _poses)
_TIMES = _file_or("ArrayLike", lambda name, value: _engine.times(_checks.doubles(name, value, ("times",)).tolist()))
_MATRIX = _file_or("ArrayLike", lambda name, value: _engine.transform(_checks.matrices(name, value, None)))
_PICTURE = _file_or("ArrayLike", _picture)

_BY_FLAG = {
    **dict.fromkeys(["transversal", "longitudinal", "validation", "tracker"], SWEEP),
    **dict.fromkeys(["poses", "orientation"], _POSES),
    **dict.fromkeys(["times", "beats"], _TIMES),
    **dict.fromkeys(["mask", "importance"], _PICTURE),
    **dict.fromkeys(["flow", "coverage", "straight", "surface", "resampled", "flow-mesh"],
                    Kind("File | bool", _file_or_kept)),
    **dict.fromkeys(["initial", "calibration"], _MATRIX),
    "like": _file_or("Volume", _grid),
    "ecg": ECG,
    "path": _file_or("CatheterPath | ArrayLike", _path),
    "contours": _file_or("Sequence[Contour]", _contours),
    "speckle": _file_or("Thing", _curves),
    "known": _file_or("ArrayLike", lambda name, value: _engine.spheres(_checks.doubles(name, value, ("spheres", 4)))),
}
_FILE_PLACEHOLDERS = {"FOLDER", "OUT", "SWEEP", "TABLE", "VOLUME"}
_TEXT_PLACEHOLDERS = {"AToB", "CLOCK", "GROUP", "KIND", "NAME", "ORDER", "PART"}


def kind_of(flag: str, placeholder: str) -> Kind:
    """By the flag's name, or else by what its help shows for its value."""
    def joined(name: str, value: Any) -> list[Word]:
        return [(b",".join(_items(name, value)), None)]

    if not placeholder:
        return Kind("bool", _switch)
    if flag in _BY_FLAG:
        return _BY_FLAG[flag]
    if placeholder.endswith("..."):
        return Kind("Sequence[str]", lambda name, value: [(item, None) for item in _items(name, value)])
    if placeholder in _FILE_PLACEHOLDERS or "." in placeholder:
        return FILE
    if placeholder == "FIRST:LAST":
        return Kind("str | tuple[int | None, int | None]", _frame_range)
    if placeholder == "LIST":
        return Kind("Sequence[str]", joined)
    choices = placeholder.split("|")
    words = [choice in _TEXT_PLACEHOLDERS or (len(choices) > 1 and not choice.isupper()) for choice in choices]
    return Kind(" | ".join(["str"] * any(words) + ["Numbers"] * (not all(words))), joined)
