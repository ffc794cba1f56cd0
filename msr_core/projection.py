"""A flat map of one city, in metres."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

# One degree of a great circle on a sphere of the Earth's mean radius.
METRES_PER_DEGREE = 111_195.0


@dataclass(frozen=True)
class Plane:
    """An equirectangular projection: within 50 km of its origin, lengths are off by under 1%."""

    lat: float
    lon: float

    @classmethod
    def around(cls, lat: ArrayLike, lon: ArrayLike) -> "Plane":
        """The plane whose origin is in the midst of some positions."""
        return cls(float(np.median(np.asarray(lat))), float(np.median(np.asarray(lon))))

    def project(self, lat: ArrayLike, lon: ArrayLike) -> NDArray[np.float64]:
        """Metres east and north of the origin, one position a row."""
        east = (np.asarray(lon, dtype=np.float64) - self.lon) * self._east_m
        north = (np.asarray(lat, dtype=np.float64) - self.lat) * METRES_PER_DEGREE
        return np.column_stack([east, north])

    def locate(self, xy: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Latitudes and longitudes: the inverse of `project`."""
        return self.lat + xy[:, 1] / METRES_PER_DEGREE, self.lon + xy[:, 0] / self._east_m

    @property
    def _east_m(self) -> float:
        return METRES_PER_DEGREE * float(np.cos(np.radians(self.lat)))
