"""Types of plain arrays, checks of stored ones, and runs of indices."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]
Arrays = Mapping[str, NDArray[Any]]

POSITIVE = (float(np.finfo(np.float32).tiny), float(np.finfo(np.float32).max))


def stored(
    arrays: Arrays, name: str, kinds: str, *shape: int | None, span: tuple[float, float] | None = None
) -> NDArray[Any]:
    """One stored array, checked for its dtype's kind, its shape (`None` is any size) and its range."""
    if name not in arrays:
        raise ValueError(f"the array '{name}' is missing")
    array = arrays[name]
    fits = array.ndim == len(shape) and all(n in (None, m) for n, m in zip(shape, array.shape, strict=True))
    if array.dtype.kind not in kinds or not fits:
        raise ValueError(f"the array '{name}' has the wrong type or shape")
    if span and array.size and not span[0] <= array.min() <= array.max() <= span[1]:
        raise ValueError(f"the array '{name}' holds a value out of range")
    return array


def starts_of(counts: Ints) -> Ints:
    """Where each of some consecutive runs starts, and then where the last one ends."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


def runs(first: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Spell out runs of consecutive indices: for every index, the number of its run and the index."""
    owner = np.arange(len(counts)).repeat(counts)
    return owner, np.arange(len(owner)) + (first + counts - counts.cumsum())[owner]


def sums_before(values: Floats, first: Ints) -> Floats:
    """For each value, the sum of those from position `first` up to it."""
    run = np.zeros(len(values) + 1)
    np.add.accumulate(values, dtype=np.float64, out=run[1:])
    before: Floats = run[:-1] - run[first]
    return before


def least_of_each(owner: Ints, values: Floats) -> Ints:
    """The position of the first least value of each owner. An owner's values lie together."""
    if not len(owner):
        return np.zeros(0, np.int64)
    first = np.flatnonzero(np.diff(owner, prepend=-1))
    least = np.repeat(np.minimum.reduceat(values, first), np.diff(first, append=len(owner)))
    winners = np.flatnonzero(values == least)
    return winners[np.flatnonzero(np.diff(owner[winners], prepend=-1))]
