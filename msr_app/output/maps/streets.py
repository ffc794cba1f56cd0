"""A model's streets, made small enough to put in a page."""

from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from msr_app.output.escaping import printable
from msr_core.arrays import runs, starts_of
from routing.roads.network import ROAD_CLASSES, RoadNetwork

# A step is about a metre, which is a pixel or two at the closest zoom.
_STEPS_PER_DEGREE = 100_000
_TOLERANCE_STEPS = 1.5
# How boldly a class of road, and its ramps, is drawn. The rest have rank 0.
_RANKS = {"tertiary": 1, "secondary": 1, "primary": 2, "trunk": 2, "motorway": 3}


def street_lines(network: RoadNetwork) -> dict[str, Any]:
    """Each line is [rank, name, lat, lon, lat, lon, ...], in steps from the position before.

    The edges of a street are joined, which leaves fewer lines to draw and room along them for the name.
    """
    ranks = np.array([_RANKS.get(each.removesuffix("_link"), 0) for each in ROAD_CLASSES])
    kinds = ranks[network.road_class] * len(network.names) + network.name
    roads = network.roads[np.argsort(kinds[network.roads], kind="stable")]
    distinct, kind = np.unique(kinds[roads], return_inverse=True)
    road, points = runs(network.shape_start[roads], np.diff(network.shape_start)[roads])
    places = np.column_stack([network.shape_lat, network.shape_lon])[points]
    streets = shapely.multilinestrings(shapely.linestrings(places, indices=road), indices=kind)
    joined, street = shapely.get_parts(shapely.line_merge(streets), return_index=True)
    return {
        "stepsPerDegree": _STEPS_PER_DEGREE,
        "names": [printable(name) for name in network.names],
        "lines": [
            [*divmod(each, len(network.names)), *line]
            for each, line in zip(distinct[street].tolist(), encoded_lines(joined), strict=True)
        ],
    }


def encoded_lines(lines: ArrayLike) -> list[list[int]]:
    """Shapely's lines of (lat, lon), simplified, as lists of steps north and east from the position before."""
    simple = shapely.simplify(lines, _TOLERANCE_STEPS / _STEPS_PER_DEGREE)
    steps = np.rint(shapely.get_coordinates(simple) * _STEPS_PER_DEGREE).astype(np.int64)
    moves = np.diff(steps, axis=0, prepend=0).ravel().tolist()
    return [moves[first:end] for first, end in pairwise(2 * starts_of(shapely.get_num_coordinates(simple)))]
