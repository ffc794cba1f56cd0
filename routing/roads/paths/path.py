"""A drive along the roads, and the places where drives end."""

from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from msr_core.arrays import Floats, Ints
from routing.roads.cutting import part_of
from routing.roads.network import RoadNetwork


class Spots(NamedTuple):
    """Places on directed edges. A cab passes each in the direction of its edge."""

    edge: Ints
    fraction: Floats
    """How far along the edge, from 0 to 1."""

    def take(self, rows: Ints | slice) -> "Spots":
        """Some of the spots."""
        return Spots(self.edge[rows], self.fraction[rows])

    def place(self, network: RoadNetwork, row: int) -> tuple[float, float]:
        """The (lat, lon) of one."""
        return Path([int(self.edge[row])], *[float(self.fraction[row])] * 2).line(network)[0]


class Path(NamedTuple):
    """Edges in driving order, from a fraction of the first to a fraction of the last."""

    edges: list[int]
    start: float
    end: float

    @property
    def shares(self) -> list[float]:
        """How much of each edge is driven."""
        shares = [1.0] * len(self.edges)
        shares[-1] = self.end
        shares[0] -= self.start
        return shares

    def total(self, per_edge: Floats) -> float:
        """The sum of a measure of the edges, such as their metres."""
        # Python reads single numbers from a memoryview several times faster than from an array.
        values, (edges, start, end) = per_edge.data, self
        whole = sum(map(values.__getitem__, edges))
        return max(whole - start * values[edges[0]] - (1 - end) * values[edges[-1]], 0.0)

    def line(self, network: RoadNetwork) -> list[tuple[float, float]]:
        """The (lat, lon) of each bend."""
        lines, (edges, start, end) = [network.line(edge) for edge in self.edges], self
        if len(edges) == 1:
            lines[0] = part_of(lines[0], start, end)
        else:
            lines[0], lines[-1] = part_of(lines[0], start, 1), part_of(lines[-1], 0, end)
        driven = [line[1:] for line, share in zip(lines, self.shares, strict=True) if share > 0]
        return list(map(tuple, np.vstack([lines[0][:1], *driven]).tolist()))

    def streets(self, network: RoadNetwork) -> list[tuple[str, float]]:
        """Each street's name ("" if it has none) and the metres driven on it, in order."""
        metres = network.length_m[self.edges] * self.shares
        parts = zip(network.name[self.edges][metres > 0].tolist(), metres[metres > 0].tolist(), strict=True)
        return [(network.names[name], sum(m for _, m in run)) for name, run in groupby(parts, itemgetter(0))]
