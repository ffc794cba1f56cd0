"""The default query for one cab, compiled.

These do what `Snapper`, `Approaches` and `Candidates` do for many cabs in numpy, operation for operation, so
that the answers are equal to the last bit. A test holds that.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Floats, Ints
from msr_core.compiling import kernel, subroutine


class Pieces(NamedTuple):
    """The straight pieces of road by grid cell, and the rules for choosing one."""

    cells: Ints
    starts: Ints
    pieces: Ints
    shape: Floats
    """By shape point: x, y, running length, penalty, latitude and longitude, so that one fetch brings all."""
    edge: Ints
    cell_m: float
    columns: int
    first_radius_m: float
    reach_m: float
    junction_m: float


class Ways(NamedTuple):
    """The shortest ways to the points."""

    edges: Ints
    """By edge: source, target, twin, first shape point and last shape point."""
    first_edge: Ints
    length_m: Floats
    nodes: Ints
    costs: NDArray[np.float32]
    exits: NDArray[Any]


X, Y, RUN, PENALTY, LAT, LON = range(6)
SOURCE, TARGET, TWIN, FIRST, LAST = range(5)


@subroutine
def _rank(ordered: Ints, key: int) -> int:
    """How many entries are below the key."""
    low, high = 0, len(ordered)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if ordered[middle] < key else (low, middle)
    return low


@subroutine
def _best_piece(grid: Pieces, x: float, y: float, radius_m: float) -> tuple[int, float, float]:
    """The piece within the radius that has the least score, or -1; the share along it; and the score."""
    best, best_share, least, shape = -1, 0.0, math.inf, grid.shape
    west = min(max(math.floor((x - radius_m) / grid.cell_m), 0), grid.columns - 1)
    east = min(max(math.floor((x + radius_m) / grid.cell_m), 0), grid.columns - 1)
    for row in range(math.floor((y - radius_m) / grid.cell_m), math.floor((y + radius_m) / grid.cell_m) + 1):
        first = grid.starts[_rank(grid.cells, row * grid.columns + west)]
        for entry in range(first, grid.starts[_rank(grid.cells, row * grid.columns + east + 1)]):
            piece = grid.pieces[entry]
            along_x, along_y = shape[piece + 1, X] - shape[piece, X], shape[piece + 1, Y] - shape[piece, Y]
            off_x, off_y = x - shape[piece, X], y - shape[piece, Y]
            share = (off_x * along_x + off_y * along_y) / max(along_x**2 + along_y**2, 1e-12)
            share = min(max(share, 0.0), 1.0)
            squared = (off_x - share * along_x) ** 2 + (off_y - share * along_y) ** 2
            score = math.sqrt(squared) + shape[piece, PENALTY]
            if squared <= radius_m**2 and score < least:
                best, best_share, least = piece, share, score
    return best, best_share, least


@subroutine
def _between(shape: Floats, piece: int, share: float, column: int) -> float:
    return shape[piece, column] + share * (shape[piece + 1, column] - shape[piece, column])  # type: ignore[no-any-return]


@subroutine
def _snap(grid: Pieces, ways: Ways, x: float, y: float) -> tuple[int, float, float, float]:
    """The edge, or -1; the fraction along it; and the spot's latitude and longitude."""
    radius_m = min(grid.first_radius_m, grid.reach_m)
    piece, share, score = _best_piece(grid, x, y, radius_m)
    while score > radius_m and radius_m < grid.reach_m:
        radius_m = min(3 * radius_m, grid.reach_m)
        piece, share, score = _best_piece(grid, x, y, radius_m)
    if piece < 0:
        return -1, 0.0, 0.0, 0.0
    edge, shape = grid.edge[piece], grid.shape
    first, last = shape[ways.edges[edge, FIRST], RUN], shape[ways.edges[edge, LAST], RUN]
    fraction = min(max((_between(shape, piece, share, RUN) - first) / max(last - first, 1e-9), 0.0), 1.0)
    if ways.edges[edge, TWIN] < 0 and fraction < 0.5 and fraction * ways.length_m[edge] <= grid.junction_m:
        piece, share, fraction = ways.edges[edge, FIRST], 0.0, 0.0
    return edge, fraction, _between(shape, piece, share, LAT), _between(shape, piece, share, LON)


@kernel
def walk(ways: Ways, edge_seconds: Floats, node: int, point: int) -> tuple[float, float]:
    """The metres and seconds of the way from a node to a point."""
    metres, seconds = 0.0, 0.0
    # The count ends a walk round the circle that a damaged model could hold.
    for _ in range(len(ways.costs)):
        if node == ways.nodes[point]:
            return metres, seconds
        edge = ways.first_edge[node] + ways.exits[node, point]
        metres, seconds, node = (
            metres + ways.length_m[edge],
            seconds + edge_seconds[edge],
            ways.edges[edge, TARGET],
        )
    return math.inf, math.inf


@kernel
def answer(
    grid: Pieces, ways: Ways, edge_seconds: Floats, candidates: Floats, x: float, y: float
) -> tuple[int, float, float, float, float, float, float]:
    """The best of some candidates, each a row of source, base cost and PE, for a cab at (x, y).

    Returns its row, or -1 far from the map; its cost; its first leg's metres and seconds; the distance to the
    nearest point; and the latitude and longitude on the street.
    """
    edge, fraction, lat, lon = _snap(grid, ways, x, y)
    if edge < 0:
        return -1, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    behind, ahead, twin = ways.edges[edge, SOURCE], ways.edges[edge, TARGET], ways.edges[edge, TWIN]
    ahead_m = (1 - fraction) * ways.length_m[edge]
    behind_m = fraction * ways.length_m[twin] if twin >= 0 or fraction == 0 else math.inf
    onward, back = ways.costs[ahead], ways.costs[behind]
    nearest_m = math.inf
    for point in range(len(ways.nodes)):
        nearest_m = min(nearest_m, onward[point] + ahead_m, back[point] + behind_m)
    best, cost, source, start_m = 0, math.inf, -1, 0.0
    for row in range(len(candidates)):
        if candidates[row, 0] != source:
            source = int(candidates[row, 0])
            start_m = min(onward[source] + ahead_m, back[source] + behind_m)
        total = candidates[row, 1] + candidates[row, 2] * start_m
        if total < cost:
            best, cost = row, total
    source = int(candidates[best, 0])
    forward = onward[source] + ahead_m <= back[source] + behind_m
    edge, share, node = (edge, 1 - fraction, ahead) if forward else (twin, fraction, behind)
    metres, seconds = walk(ways, edge_seconds, node, source)
    leg_m, leg_s = share * ways.length_m[edge] + metres, share * edge_seconds[edge] + seconds
    return best, cost, leg_m, leg_s, nearest_m, lat, lon
