"""The discs of ground that pick-up points stand for."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from msr_core.arrays import Bools, Floats, Ints
from msr_core.projection import Plane


@dataclass(frozen=True, eq=False)
class Discs:
    """Centres in WGS84 degrees, all of one radius."""

    lat: Floats
    lon: Floats
    radius_m: float

    def __len__(self) -> int:
        return len(self.lat)

    def __add__(self, other: "Discs") -> "Discs":
        return Discs(np.append(self.lat, other.lat), np.append(self.lon, other.lon), self.radius_m)

    def take(self, rows: Ints | Bools) -> "Discs":
        """Some of the discs, by index or mask."""
        return Discs(self.lat[rows], self.lon[rows], self.radius_m)

    @property
    def plane(self) -> Plane:
        """A flat map that suits these discs."""
        return Plane.around(self.lat, self.lon)

    @property
    def xy(self) -> Floats:
        """The centres on `plane`."""
        return self.plane.project(self.lat, self.lon)

    def containing(self, lat: ArrayLike, lon: ArrayLike) -> Ints:
        """The nearest disc that holds each position, or -1."""
        from scipy.spatial import KDTree

        places = self.plane.project(lat, lon)
        distance_m, nearest = KDTree(self.xy).query(places, distance_upper_bound=self.radius_m)
        return np.where(np.isfinite(distance_m), nearest, -1)
