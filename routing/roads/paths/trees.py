"""The best paths from anywhere on the roads to each pick-up point."""

from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from msr_core.arrays import POSITIVE, Arrays, Floats, Ints, stored
from msr_core.threads import batches
from routing.roads.cutting import part_of
from routing.roads.errors import RoadsError
from routing.roads.locate.snapping import Snaps
from routing.roads.network import RoadNetwork

# Rows of costs worked out at once: few enough for the temporaries to stay in the processor's cache.
_BATCH = 256
_FINITE = (0.0, POSITIVE[1])


class Path(NamedTuple):
    """A drive along the roads: its edges in order, of which the first may be entered partway."""

    edges: list[int]
    start: float
    """How far along the first edge it starts, from 0 to 1."""

    def total(self, per_edge: Floats) -> float:
        """The sum of a measure of the edges, such as their metres."""
        values = per_edge.data
        return float(sum(map(values.__getitem__, self.edges)) - self.start * values[self.edges[0]])

    def line(self, network: RoadNetwork) -> list[tuple[float, float]]:
        """The (lat, lon) of each bend."""
        first = part_of(network.line(self.edges[0]), self.start, 1)[: 1 if self.start == 1 else None]
        bends = np.vstack([first, *(network.line(edge)[1:] for edge in self.edges[1:])])
        return list(map(tuple, bends.tolist()))

    def streets(self, network: RoadNetwork) -> list[tuple[str, float]]:
        """Each street's name ("" if it has none) and the metres driven on it, in order."""
        metres = network.length_m[self.edges]
        metres[0] *= 1 - self.start
        parts = zip(network.name[self.edges][metres > 0].tolist(), metres[metres > 0].tolist(), strict=True)
        return [(network.names[name], sum(m for _, m in run)) for name, run in groupby(parts, itemgetter(0))]


@dataclass(frozen=True, eq=False, repr=False)
class ShortestPathTrees:
    """The best path from every node to each point. Points are numbered by their position in `nodes`."""

    network: RoadNetwork
    nodes: Ints
    weights: Floats
    costs: NDArray[np.float32]
    """By node and point."""
    next_hop: NDArray[Any]
    """By node and point: which of the node's edges to leave by."""

    def matrix(self) -> Floats:
        """The cost from each point (row) to each point (column)."""
        return self.costs[self.nodes].astype(np.float64)

    def from_snaps(self, snaps: Snaps) -> Floats:
        """The cost from each spot (row) to each point (column); infinite from a far one."""
        network, edge, fraction = self.network, snaps.edge, snaps.fraction
        twin = network.twin[edge]
        ahead, behind = (1 - fraction) * self.weights[edge], fraction * self.weights[twin]
        behind[(twin < 0) & (fraction != 0)] = np.inf
        costs = np.empty((len(snaps), len(self.nodes)))
        for rows in batches(len(snaps), _BATCH):
            onward = self.costs[network.target[edge[rows]]] + ahead[rows, None]
            np.minimum(onward, self.costs[network.source[edge[rows]]] + behind[rows, None], out=costs[rows])
        costs[edge < 0] = np.inf
        return costs

    def path_from(self, edge: int, fraction: float, point: int) -> Path:
        """The best path to a point from a spot."""
        network, costs = self.network, self.costs
        twin, source, target = int(network.twin[edge]), int(network.source[edge]), int(network.target[edge])
        ahead = costs[target, point] + (1 - fraction) * self.weights[edge]
        if (twin < 0 and fraction) or ahead <= costs[source, point] + fraction * self.weights[twin]:
            return Path([edge, *self._edges(target, point)], fraction)
        return (
            Path([twin, *self._edges(source, point)], 1 - fraction) if fraction else self._from(source, point)
        )

    def path_between(self, source: int, point: int) -> Path:
        """The best path to a point from another."""
        return self._from(int(self.nodes[source]), point)

    def _from(self, node: int, point: int) -> Path:
        edges = self._edges(node, point)
        return Path(edges, 0.0) if edges else Path([int(np.argmax(self.network.target == node))], 1.0)

    def _edges(self, node: int, point: int) -> list[int]:
        # Python reads single numbers from a memoryview several times faster than from an array.
        first, target, next_hop = self.network.first_edge.data, self.network.target.data, self.next_hop.data
        goal, edges = int(self.nodes[point]), list[int]()
        for _ in range(len(first)):
            if node == goal:
                return edges
            edges.append(first[node] + next_hop[node, point])
            node = target[edges[-1]]
        raise RoadsError("The stored paths go round in a circle. Build the model again.")

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The stored form."""
        return {"nodes": self.nodes, "weights": self.weights, "costs": self.costs, "next_hop": self.next_hop}

    @classmethod
    def from_arrays(cls, network: RoadNetwork, arrays: Arrays) -> "ShortestPathTrees":
        """The inverse of `to_arrays`. Raises ValueError if the arrays do not fit the network."""
        nodes = stored(arrays, "nodes", "i", None, span=(0, network.node_count - 1))
        weights = stored(arrays, "weights", "f", network.edge_count, span=_FINITE)
        costs = stored(arrays, "costs", "f", network.node_count, len(nodes), span=_FINITE)
        next_hop = stored(arrays, "next_hop", "u", network.node_count, len(nodes))
        if (next_hop.max(axis=1, initial=0) >= np.diff(network.first_edge)).any():
            raise ValueError("a path leaves a node by an edge that it does not have")
        return cls(network, nodes, weights, costs, next_hop)


def toward(network: RoadNetwork, nodes: ArrayLike, weights: ArrayLike) -> ShortestPathTrees:
    """Find the best paths to some nodes, given a weight for each edge: its metres or its seconds."""
    from routing.roads.paths.dijkstra import grow_trees

    nodes, weights = np.asarray(nodes, np.int64).reshape(-1), np.asarray(weights, np.float64)
    if ((nodes < 0) | (nodes >= network.node_count)).any():
        raise RoadsError("A point has no node on the map. Leave out the points that `anchor` gave -1.")
    if weights.shape != (network.edge_count,) or not (np.isfinite(weights) & (weights >= 0)).all():
        raise RoadsError("Each edge needs one finite weight that is not negative.")
    return ShortestPathTrees(network, nodes, weights, *grow_trees(network, nodes, weights))
