"""Metres from degrees: a flat map of one city, and distances on the globe."""

import math
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from msr_core.arrays import Floats

Degrees = TypeVar("Degrees", float, Floats)

# The Earth's mean radius, as osmnx has it, so that lengths agree with those in its files.
EARTH_RADIUS_M = 6_371_009.0
METRES_PER_DEGREE = EARTH_RADIUS_M * math.pi / 180


@dataclass(frozen=True)
class Plane:
    """An equirectangular projection: within 50 km of `true_lat`, lengths are off by under 1%."""

    lat: float
    lon: float
    true_lat: float
    """Where lengths from east to west are true."""

    @classmethod
    def around(cls, lat: ArrayLike, lon: ArrayLike) -> "Plane":
        """The plane whose origin is in the midst of some positions."""
        middle = float(np.median(np.asarray(lat)))
        return cls(middle, float(np.median(np.asarray(lon))), middle)

    @property
    def east_m(self) -> float:
        """The length of a degree of longitude."""
        return METRES_PER_DEGREE * math.cos(math.radians(self.true_lat))

    def offsets(self, lat: Degrees, lon: Degrees) -> tuple[Degrees, Degrees]:
        """Metres east and north of the origin."""
        return (lon - self.lon) * self.east_m, (lat - self.lat) * METRES_PER_DEGREE

    def project(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        """The `offsets`, one position a row."""
        return np.column_stack(self.offsets(np.asarray(lat, np.float64), np.asarray(lon, np.float64)))

    def locate(self, xy: Floats) -> tuple[Floats, Floats]:
        """Latitudes and longitudes: the inverse of `project`."""
        return self.lat + xy[:, 1] / METRES_PER_DEGREE, self.lon + xy[:, 0] / self.east_m


def distance_m(lat: Any, lon: Any, other_lat: Any, other_lon: Any) -> Floats:
    """Distance on the plane around each first position, which over a city is right to a thousandth."""
    east = np.abs(other_lon - lon)
    # Single precision is ample for the scale of longitude, and its cosine is several times faster.
    east = np.minimum(east, 360 - east) * np.cos(np.asarray(lat, np.float32) * np.float32(np.pi / 180))
    north = other_lat - lat
    return np.asarray(np.sqrt(east * east + north * north) * METRES_PER_DEGREE)


def great_circle_m(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Floats:
    """The haversine distance, which holds at any range."""
    y1, x1, y2, x2 = (np.radians(np.asarray(degrees, np.float64)) for degrees in (lat1, lon1, lat2, lon2))
    chord = np.sin((y2 - y1) / 2) ** 2 + np.cos(y1) * np.cos(y2) * np.sin((x2 - x1) / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_M * np.arcsin(np.sqrt(np.clip(chord, 0, 1))))
