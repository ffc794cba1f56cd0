"""The area to download: which of Nominatim's matches is the place, and the boxes that cover it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from msr_core.projection import METRES_PER_DEGREE, Plane
from routing.roads.geometry import Bounds

_SINGLE_SITES = ("house", "houses", "building", "plot", "farm", "square", "isolated_dwelling")


class Match(NamedTuple):
    """Something that bears the name asked for."""

    name: str
    settled: bool
    """Whether it is a settlement or a district, and not a hotel, a station or a road."""
    geometry: Any

    @classmethod
    def of(cls, found: Mapping[str, Any]) -> "Match":
        """From Nominatim's JSON. Raises ValueError, TypeError or LookupError for anything else."""
        kind = found.get("class") or found.get("category")
        settled = kind in ("boundary", "place") and found.get("type") not in _SINGLE_SITES
        point = {"type": "Point", "coordinates": [float(found["lon"]), float(found["lat"])]}
        try:
            return cls(str(found.get("display_name", "")), settled, shape(found.get("geojson") or point))
        except ShapelyError as error:
            raise ValueError(error) from error


def outline_among(matches: Sequence[Match], smallest_km2: float) -> Any:
    """The polygon of the best settlement, or None if it has none.

    One that is mapped as a node may have its boundary further down the list, but an outline elsewhere is a
    namesake's. Only where no settlement has the name does a large site, such as an airport, count.
    """
    areas = [match._replace(geometry=match.geometry.buffer(0)) for match in matches if match.geometry.area]
    if best := next((match for match in matches if match.settled), None):
        fitting = (area for area in areas if area.settled and area.geometry.intersects(best.geometry))
    else:
        fitting = (area for area in areas if km2(area.geometry) >= smallest_km2)
    return next((area.geometry for area in fitting), None)


def km2(area: Any) -> float:
    """The size of a shape whose coordinates are degrees."""
    return float(area.area * METRES_PER_DEGREE * Plane.around(area.centroid.y, area.centroid.x).east_m / 1e6)


def tiles_of(area: Any, side_m: float) -> list[Bounds]:
    """The boxes around a shape's pieces in the cells of a grid. The sea between far islands is in none."""
    west, south, east, north = area.bounds
    east_m = Plane.around([south, north], west).east_m
    x = np.linspace(west, east, 1 + math.ceil((east - west) * east_m / side_m))
    y = np.linspace(south, north, 1 + math.ceil((north - south) * METRES_PER_DEGREE / side_m))[:, None]
    cells = shapely.box(x[:-1], y[:-1], x[1:], y[1:]).ravel()
    shapely.prepare(area)
    pieces = shapely.intersection(area, cells[shapely.intersects(area, cells)])
    return [Bounds(*piece.bounds) for piece in pieces if piece.area]
