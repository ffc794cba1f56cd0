"""Counts that add up over partitions."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Totals:
    """A dataclass whose fields are added one by one, so that partitions can be counted apart."""

    def __add__(self, other: Self) -> Self:
        return type(self)(*(getattr(self, each.name) + getattr(other, each.name) for each in fields(self)))

    def at(self, points: NDArray[np.int64]) -> Self:
        """The counts of some points, in the fields that are [period, point, ...]."""
        arrays = (getattr(self, each.name) for each in fields(self))
        return type(self)(*(array[:, points] if array.ndim > 1 else array for array in arrays))
