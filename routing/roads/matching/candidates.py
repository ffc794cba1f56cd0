"""The hidden states of a fix: the nearest spot of every directed edge within reach."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Ints
from msr_core.compiling import subroutine
from routing.roads.locate.grid import CELL_M, COLUMNS, Grid
from routing.roads.matching.settings import MatchSettings
from routing.roads.network import ROAD_CLASSES

Records = NDArray[Any]

# A straight piece of road: its start, its extent, and the shares of its edge that lie before it and on it.
_PIECE = np.dtype(
    [(name, "f4") for name in ("x", "y", "east", "north", "per_m2", "before", "span", "price")]
    + [("edge", "i4"), ("twin", "i4")]
)
# `total`, `state` and `came` describe the best path to the candidate that the search has found.
CANDIDATE = np.dtype(
    [(name, "f4") for name in ("share", "price", "total")] + [("edge", "u4"), ("state", "u4"), ("came", "i4")]
)


class PieceIndex(NamedTuple):
    """A `Grid` with the pieces of each cell spelt out, so that a look-up reads consecutive memory."""

    cells: Ints
    starts: Ints
    pieces: Records
    reach_m: float
    price_per_m2: float
    tail_per_m2: float


def piece_index(grid: Grid, settings: MatchSettings) -> PieceIndex:
    """Lay out a grid for `find_candidates`."""
    flat, network, piece = grid.flat, grid.flat.network, grid.pieces
    (x, y), edge = flat.points, flat.edge[piece]
    before, after = (flat.fraction(piece, np.full(len(piece), end)) for end in (0.0, 1.0))
    service = network.road_class[edge] == ROAD_CLASSES.index("service")
    east, north = x[piece + 1] - x[piece], y[piece + 1] - y[piece]
    columns: list[Records] = [
        x[piece],
        y[piece],
        east,
        north,
        1 / (east**2 + north**2 + 1e-9),
        before,
        after - before,
    ]
    columns += [service * settings.service_price_m, edge, network.twin[edge]]
    return PieceIndex(
        grid.cells,
        grid.starts,
        np.asarray(np.rec.fromarrays(columns, dtype=_PIECE)),
        float(settings.reach_m),
        settings.error_price_m / settings.error_m**2,
        1 / settings.tail_m**2,
    )


@subroutine
def find_candidates(index: PieceIndex, x: float, y: float, candidates: Records, of_edge: Ints) -> int:
    """Fill in the first of `candidates`, note each one's position in `of_edge`, and count them."""
    count, reach_m = 0, index.reach_m
    west, east = max(_cell(x - reach_m), 0), min(_cell(x + reach_m), COLUMNS - 1)
    for row in range(_cell(y - reach_m), _cell(y + reach_m) + 1):
        first = last = _first_at_least(index.cells, row * COLUMNS + west)
        while last < len(index.cells) and index.cells[last] <= row * COLUMNS + east:
            last += 1
        for entry in range(index.starts[first], index.starts[last]):
            piece = index.pieces[np.uint32(entry)]
            off_x, off_y = x - piece.x, y - piece.y
            along = min(max((off_x * piece.east + off_y * piece.north) * piece.per_m2, 0.0), 1.0)
            squared = (off_x - along * piece.east) ** 2 + (off_y - along * piece.north) ** 2
            if squared > reach_m**2:
                continue
            share = min(piece.before + along * piece.span, 1.0)
            price = piece.price + squared * index.price_per_m2 / np.sqrt(1 + squared * index.tail_per_m2)
            count = _offer(candidates, of_edge, count, piece.edge, share, price)
            if piece.twin >= 0:
                count = _offer(candidates, of_edge, count, piece.twin, 1 - share, price)
    return count


@subroutine
def _cell(metres: float) -> int:
    return int(np.floor(metres * (1 / CELL_M)))


@subroutine
def _offer(candidates: Records, of_edge: Ints, count: int, edge: int, share: float, price: float) -> int:
    if of_edge[np.uint32(edge)] < 0:
        of_edge[np.uint32(edge)] = count
        candidates[count].edge, candidates[count].price, candidates[count].total = edge, np.inf, np.inf
        count += 1
    candidate = candidates[np.uint32(of_edge[np.uint32(edge)])]
    if price < candidate.price:
        candidate.share, candidate.price = share, price
    return count


@subroutine
def _first_at_least(ascending: Ints, key: int) -> int:
    low, size = 0, len(ascending)
    while size > 1:
        half = size >> 1
        low += half if ascending[np.uint64(low + half - 1)] < key else 0
        size -= half
    return low + int(ascending[low] < key)
