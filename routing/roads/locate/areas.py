"""Find the edges that run through an area."""

from typing import Any

import numpy as np
import shapely

from msr_core.arrays import Floats, Ints
from routing.roads.locate.grid import Flat


def edges_within(flat: Flat, shape: Any, margin_m: float) -> tuple[Ints, Floats]:
    """The edges that come within a margin of a shapely geometry in degrees, and how far along each first does."""
    planar = shapely.transform(shapely.force_2d(shape), lambda xy: flat.plane.project(xy[:, 1], xy[:, 0]))
    area = shapely.buffer(shapely.make_valid(planar), margin_m, quad_segs=32)
    lines = shapely.linestrings(np.column_stack(flat.points), indices=flat.edge)
    shapely.prepare(area)
    edges = np.flatnonzero(shapely.intersects(area, lines))
    inside, line = shapely.get_coordinates(shapely.intersection(lines[edges], area), return_index=True)
    entry = np.ones(len(edges))
    np.minimum.at(
        entry, line, shapely.line_locate_point(lines[edges][line], shapely.points(inside), normalized=True)
    )
    return edges, entry
