"""Boxes and coordinates, as a map holds them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from msr_core.arrays import Bools, Floats
from routing.roads.errors import RoadsError

# OpenStreetMap keeps seven decimals, about a centimetre.
STEPS_PER_DEGREE = 1e7


class Bounds(NamedTuple):
    """A box in degrees."""

    west: float
    south: float
    east: float
    north: float

    def holds(self, lat: Floats | float, lon: Floats | float) -> Bools:
        """Whether each position is in the box."""
        return np.asarray((self.south <= lat) & (lat <= self.north) & (self.west <= lon) & (lon <= self.east))

    def overlaps(self, other: "Bounds") -> bool:
        """Whether two boxes share a point."""
        across = self.west <= other.east and other.west <= self.east
        return across and self.south <= other.north and other.south <= self.north

    def union(self, other: "Bounds") -> "Bounds":
        """The box around both."""
        return Bounds(*map(min, self[:2], other[:2]), *map(max, self[2:], other[2:]))

    def __str__(self) -> str:
        return (
            f"latitudes {self.south:.3f} to {self.north:.3f}, longitudes {self.west:.3f} to {self.east:.3f}"
        )


def checked_bounds(bounds: tuple[float, float, float, float]) -> Bounds:
    """A caller's (west, south, east, north), or an error."""
    try:
        box = Bounds(*map(float, bounds))
        if -180 <= box.west < box.east <= 180 and -90 <= box.south < box.north <= 90:
            return box
    except (TypeError, ValueError):
        pass
    raise RoadsError(f"The bounds {bounds!r} are not a box. Give (west, south, east, north) in degrees.")


def rounded(degrees: ArrayLike) -> Floats:
    """Coordinates as they are stored, so that a saved map answers just as a fresh one does."""
    return np.round(np.asarray(degrees, np.float64) * STEPS_PER_DEGREE) / STEPS_PER_DEGREE
