"""Turn what a caller passes into clean numbers and arrays, or say what is wrong with it."""

import reprlib
from numbers import Integral, Real
from typing import Any

import numpy as np

from msr_core.arrays import Floats
from routing.engine.errors import EngineError

LARGEST = 1e100
"""No distance may exceed this, so that sums of distances cannot overflow."""


def _is_number(kind: type) -> bool:
    return kind is float or (issubclass(kind, Real) and not issubclass(kind, bool))


def amount(value: Any, name: str, *, most: float = LARGEST) -> float:
    """One number from 0 to `most`."""
    if not _is_number(type(value)):
        raise EngineError(f"{name} is {reprlib.repr(value)}, not a number. Give a number, without quotes.")
    if not 0 <= value <= (most if isinstance(value, int) else np.float64(most)):
        wanted = "a probability from 0 to 1" if most == 1 else f"a number from 0 to {most:g}"
        raise EngineError(f"{name} is {reprlib.repr(value) if type(value) is int else value}. Give {wanted}.")
    return float(value)


def whole(value: Any, name: str, least: int) -> int:
    """A whole number, which JSON may spell 3.0."""
    integral = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not integral or value < least:
        raise EngineError(f"{name} is {reprlib.repr(value)}. Give a whole number, {least} or more.")
    return int(value)


def _items(values: Any, name: str, size: int | None, what: str) -> Any:
    if hasattr(values, "__array__"):
        values = np.asarray(values)
    if not (values.ndim if isinstance(values, np.ndarray) else isinstance(values, list | tuple | range)):
        raise EngineError(f"{name} is {reprlib.repr(values)}, not a list. Give a list of {what}.")
    if size is not None and len(values) != size:
        raise EngineError(
            f"{name} has length {len(values)}, but there are {size} points. Give {size} {what}."
        )
    return values


def _is_clean(values: Any, dimensions: int, most: float) -> bool:
    """Whether this is an array that needs no look at single entries. NaN fails both comparisons."""
    if not (isinstance(values, np.ndarray) and values.ndim == dimensions and values.dtype.kind in "fiu"):
        return False
    if not values.size:
        return True
    if dimensions == 1:  # For a short array these take a fifth of the time of `min` and `max`.
        return values.item(values.argmin()) >= 0 and values.item(values.argmax()) <= most  # type: ignore[no-any-return]
    return float(values.min()) >= 0 and float(values.max()) <= most


def _for_kernels(values: Any) -> Floats:
    """Any other type or memory layout would have every kernel compiled again."""
    array = np.asarray(values, np.float64)
    return array if array.flags.carray else array.copy()


def vector(values: Any, name: str, size: int | None = None, *, most: float = LARGEST) -> Floats:
    """Numbers from 0 to `most`."""
    values = _items(values, name, size, "numbers")
    if not isinstance(values, np.ndarray) and set(map(type, values)) <= {int, float}:
        values = np.array(values)
    if not _is_clean(values, 1, most):
        entries = values.tolist() if isinstance(values, np.ndarray) else values
        values = [amount(value, f"{name}[{index}]", most=most) for index, value in enumerate(entries)]
    return _for_kernels(values)


def table(values: Any, name: str, columns: int, *, rows: int | None = None) -> Floats:
    """Rows of distances, one to each point."""
    values = _items(values, name, rows, "rows")
    if not (_is_clean(values, 2, LARGEST) and values.shape[1] == columns):
        values = [vector(row, f"{name}[{index}]", columns) for index, row in enumerate(values)]
        values = np.reshape(values, (-1, columns))
    return _for_kernels(values)
