"""Find the pieces of road near many positions at once."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Arrays, Floats, Ints, runs, starts_of, stored
from msr_core.projection import Plane
from routing.roads.network import RoadNetwork

# Stored grids depend on these two. A cell's key is its row times `COLUMNS` plus its column.
CELL_M = 50.0
COLUMNS = 1 << 20


class NearbyPieces(NamedTuple):
    """Pairs of a position and a straight piece of road, ordered by position."""

    position: Ints
    piece: Ints
    """The shape point at which the piece starts."""
    share: Floats
    """How far along the piece its nearest spot lies, from 0 to 1."""
    distance_m: Floats


@dataclass(frozen=True, eq=False)
class Flat:
    """A network's lines on an equirectangular plane, in metres from its south-west corner."""

    network: RoadNetwork

    @cached_property
    def plane(self) -> Plane:
        """The projection, on which stored grids depend."""
        west, south, _, north = self.network.bounds
        return Plane(south, west, (south + north) / 2)

    @cached_property
    def points(self) -> tuple[Floats, Floats]:
        """The shape points."""
        return self.plane.offsets(self.network.shape_lat, self.network.shape_lon)

    @cached_property
    def edge(self) -> Ints:
        """The edge of each shape point."""
        return np.repeat(np.arange(self.network.edge_count), np.diff(self.network.shape_start))

    @cached_property
    def run_m(self) -> Floats:
        """A running length over the shape points, to be compared within one edge."""
        east, north = map(np.diff, self.points)
        steps = np.where(np.diff(self.edge) == 0, np.sqrt(east * east + north * north), 0)
        return np.concatenate([[0], np.cumsum(steps)])

    @cached_property
    def pieces(self) -> NDArray[np.complex128]:
        """Rows of each piece's start, its vector and that vector's inverse, as east + north * i."""
        start = self.points[0] + 1j * self.points[1]
        along = np.append(np.diff(start), 0)
        return np.stack(
            [start, along, along.conj() / np.maximum(along.real**2 + along.imag**2, 1e-12)], axis=1
        )

    @cached_property
    def _fractions(self) -> Floats:
        """How far along its edge each shape point lies."""
        start = self.network.shape_start
        first, last = self.run_m[start[:-1]], self.run_m[start[1:] - 1]
        return np.asarray((self.run_m - first[self.edge]) / np.maximum(last - first, 1e-9)[self.edge])

    def fraction(self, piece: Ints, share: Floats) -> Floats:
        """How far along its edge a spot on a piece lies, from 0 to 1."""
        return np.asarray((1 - share) * self._fractions[piece] + share * self._fractions[piece + 1])


@dataclass(frozen=True, eq=False)
class Grid:
    """The pieces of road in each square cell. Of two twins, only the first is listed."""

    flat: Flat
    cells: Ints
    """The keys of the cells that hold a road, ascending."""
    starts: Ints
    pieces: Ints

    @classmethod
    def of(cls, network: RoadNetwork) -> "Grid":
        """Index a network."""
        flat = Flat(network)
        x, y = flat.points
        pieces = runs(network.shape_start[network.roads], np.diff(network.shape_start)[network.roads] - 1)[1]
        # A bit no longer than a cell touches no cells but those under the corners of its box.
        counts = 1 + ((flat.run_m[pieces + 1] - flat.run_m[pieces]) // CELL_M).astype(np.int64)
        owner, bit = runs(np.zeros_like(counts), counts)
        piece, ends = pieces[owner], np.stack([bit, bit + 1]) / counts[owner]
        columns, rows = (_cell(np.maximum(v[piece] + ends * (v[piece + 1] - v[piece]), 0)) for v in (x, y))
        cells, cell = np.unique(rows[:, None] * COLUMNS + columns[None], return_inverse=True)
        cell, piece = np.divmod(np.unique(cell.reshape(4, -1) * len(x) + piece), len(x))
        return cls(flat, cells, starts_of(np.bincount(cell)).astype(np.int32), piece.astype(np.int32))

    def near(self, lat: Floats, lon: Floats, radius_m: float) -> NearbyPieces:
        """Every piece within the radius of each position. A pair may come more than once."""
        # One cab's query spends its time on calls to numpy, so this makes few.
        x, y = self.flat.plane.offsets(lat, lon)
        corner = ((y - radius_m) // CELL_M * COLUMNS + (x - radius_m) // CELL_M).astype(np.int64)
        strips = _strips(radius_m)
        first, last = self.starts[self.cells.searchsorted(corner[:, None] + strips)].reshape(-1, 2).T
        strip, entry = runs(first, last - first)
        position, piece = strip // (len(strips) // 2), self.pieces[entry].astype(np.int64)
        start, along, inverse = self.flat.pieces.take(piece, axis=0).T
        offset = (x + 1j * y)[position] - start
        share = np.minimum(np.maximum((offset * inverse).real, 0.0), 1.0)
        distance_m = np.abs(offset - share * along)
        (close,) = (distance_m <= radius_m).nonzero()
        return NearbyPieces(position[close], piece[close], share[close], distance_m[close])

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The stored form."""
        return {"cells": self.cells, "starts": self.starts, "pieces": self.pieces}

    @classmethod
    def from_arrays(cls, network: RoadNetwork, arrays: Arrays) -> "Grid":
        """The inverse of `to_arrays`. Raises ValueError if the arrays do not fit the network."""
        cells = stored(arrays, "cells", "i", None)
        pieces = stored(arrays, "pieces", "i", None, span=(0, len(network.shape_lat) - 2))
        starts = stored(arrays, "starts", "i", len(cells) + 1, span=(0, len(pieces)))
        if (np.diff(cells) <= 0).any() or (np.diff(starts) <= 0).any():
            raise ValueError("the grid's cells are out of order")
        return cls(Flat(network), cells, starts, pieces)


@lru_cache(64)
def _strips(radius_m: float) -> Ints:
    """The keys at which each row of a square of cells starts and ends, from the key of its corner."""
    side = math.ceil(2 * radius_m / CELL_M) + 1
    return np.add.outer(np.arange(side) * COLUMNS, [0, side]).ravel()


def _cell(metres: Floats) -> Ints:
    return np.floor(metres / CELL_M).astype(np.int64)
