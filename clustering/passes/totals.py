"""Counts that add up over partitions."""

from dataclasses import dataclass, fields
from typing import Self

from msr_core.arrays import Ints


@dataclass(frozen=True, eq=False)
class Totals:
    """A dataclass whose fields are added one by one, so that partitions can be counted apart."""

    def __add__(self, other: Self) -> Self:
        return type(self)(*(getattr(self, each.name) + getattr(other, each.name) for each in fields(self)))

    def at(self, points: Ints) -> Self:
        """The counts of some points, in the fields that are [period, point, ...]."""
        arrays = (getattr(self, each.name) for each in fields(self))
        return type(self)(*(array[:, points] if array.ndim > 1 else array for array in arrays))
