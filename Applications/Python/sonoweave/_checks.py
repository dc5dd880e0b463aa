"""Turns what a user passes into arrays and file names, or says which argument is wrong."""
import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import ArgumentError

File = str | os.PathLike[str]
Doubles = NDArray[np.float64]
Shape = tuple[int | str, ...]  # a word stands for any length above 0


def is_file(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def file_name(name: str, value: Any) -> bytes:
    if not is_file(value):
        raise ArgumentError(f"{name} must be the name of a file, and is of type {type(value).__name__}.")
    encoded = os.fsencode(value)
    if not encoded or b"\0" in encoded:
        raise ArgumentError(f"{name} is {value!r}, which is no name of a file.")
    return encoded


def numbers(name: str, value: Any, *shapes: Shape) -> NDArray[Any]:
    """An array of one of these shapes. It is not copied if it is one already."""
    if np.ma.is_masked(value):  # type: ignore[no-untyped-call]
        raise ArgumentError(f"{name} has masked values, which would be read as if they were not.")
    wanted = " or ".join(" x ".join(map(str, shape)) or "one number" for shape in shapes)
    try:
        array = np.asarray(value)
    except (TypeError, ValueError) as error:
        raise ArgumentError(f"{name} must be an array of {wanted}: {error}") from None
    if array.dtype.kind not in "buif":
        kind = array.dtype if isinstance(value, np.ndarray) else type(value).__name__
        raise ArgumentError(f"{name} must be an array of real numbers, of {wanted}, and is of type {kind}.")
    if not any(_fits(array.shape, shape) for shape in shapes):
        raise ArgumentError(f"{name} must be {wanted}, and has the shape {array.shape}.")
    return array


def _fits(actual: tuple[int, ...], shape: Shape) -> bool:
    return len(actual) == len(shape) and all(
        length > 0 if isinstance(wanted, str) else length == wanted for length, wanted in zip(actual, shape))


def require_finite(name: str, array: NDArray[Any], mend: str = "") -> None:
    # The extremes show any NaN or infinity, and need no second array of the same size.
    if array.dtype.kind == "f" and array.size and not np.isfinite([array.min(), array.max()]).all():
        place = np.argwhere(~np.isfinite(array))[0]
        index = f"[{', '.join(map(str, place))}]" if place.size else ""
        raise ArgumentError(f"{name}{index} is {array[tuple(place)]}, and must be finite. {mend}".strip())


def doubles(name: str, value: Any, *shapes: Shape) -> Doubles:
    array = numbers(name, value, *shapes).astype(np.float64)
    require_finite(name, array)
    return array


def matrices(name: str, value: Any, count: int | str | None, valid: NDArray[np.bool_] | None = None) -> Doubles:
    """That many 4 x 4 matrices, or a single one. Those that are not valid become NaN."""
    array = numbers(name, value, (4, 4) if count is None else (count, 4, 4)).astype(np.float64)
    if valid is not None:
        array[~valid] = np.eye(4)
    require_finite(name, array, "" if count is None else "Mark frames without a pose by Sweep(valid=...).")
    if not np.allclose(array[..., 3, :], (0, 0, 0, 1)):
        raise ArgumentError(f"The last row of each matrix of {name} must be 0, 0, 0, 1. Are they transposed?")
    if valid is not None:
        array[~valid] = np.nan
    return array
