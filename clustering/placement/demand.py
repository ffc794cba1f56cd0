"""Where people get in, on a fine grid, so that its size follows the city and not the data."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from clustering.discs import Discs
from msr_core.arrays import Bools, Floats, Ints
from msr_core.projection import METRES_PER_DEGREE, Plane

# Cells of 0.0001 degrees, about 11 m, are finer than GPS in a street.
_CELLS_PER_DEGREE = 10_000
_COLUMNS = 360 * _CELLS_PER_DEGREE + 1


@dataclass(frozen=True, eq=False)
class Demand:
    """Pick-ups in each grid cell that has any."""

    cell: Ints
    pickups: Ints

    @classmethod
    def of(cls, lat: ArrayLike, lon: ArrayLike) -> "Demand":
        """Count pick-ups by cell."""
        row = np.rint((np.asarray(lat) + 90) * _CELLS_PER_DEGREE).astype(np.int64)
        column = np.rint((np.asarray(lon) + 180) * _CELLS_PER_DEGREE).astype(np.int64)
        return cls(*np.unique(row * _COLUMNS + column, return_counts=True))

    def __add__(self, other: "Demand") -> "Demand":
        cell, place = np.unique(np.concatenate([self.cell, other.cell]), return_inverse=True)
        pickups = np.bincount(place, np.concatenate([self.pickups, other.pickups]), len(cell))
        return Demand(cell, pickups.astype(np.int64))

    def where(self, keep: Bools) -> "Demand":
        """Some of the cells."""
        return Demand(self.cell[keep], self.pickups[keep])

    def bounds(self, stray_share: float, margin_m: float) -> tuple[float, float, float, float]:
        """West, south, east and north of all but a share of the pick-ups on each side, with a margin."""
        shares = [stray_share, 1 - stray_share]
        (south, north), (west, east) = (
            np.quantile(axis, shares, weights=self.pickups, method="inverted_cdf").tolist()
            for axis in (self.lat, self.lon)
        )
        up, across = margin_m / METRES_PER_DEGREE, margin_m / Plane.around([south, north], west).east_m
        return max(west - across, -180), max(south - up, -90), min(east + across, 180), min(north + up, 90)

    def share_in(self, discs: Discs) -> float:
        """The share of the pick-ups that lie in some discs."""
        return float(self.pickups[discs.containing(self.lat, self.lon) >= 0].sum() / self.total)

    @property
    def total(self) -> int:
        """All pick-ups."""
        return int(self.pickups.sum())

    @property
    def lat(self) -> Floats:
        """The latitude of each cell."""
        return self.cell // _COLUMNS / _CELLS_PER_DEGREE - 90

    @property
    def lon(self) -> Floats:
        """The longitude of each cell."""
        return self.cell % _COLUMNS / _CELLS_PER_DEGREE - 180
