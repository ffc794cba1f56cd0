"""The best ways from anywhere on the roads to each pick-up point."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from msr_core.arrays import POSITIVE, Arrays, Floats, Ints, stored
from routing.roads.cutting import part_of
from routing.roads.errors import RoadsError
from routing.roads.locate.snapping import Snaps
from routing.roads.network import RoadNetwork

# Rows of costs worked out at once: few enough for the temporaries to stay in the processor's cache.
_BATCH = 256
_FINITE = (0.0, POSITIVE[1])


class Drive(NamedTuple):
    """One leg along the roads."""

    line: list[tuple[float, float]]
    """Its (lat, lon), from the start to the target."""
    streets: list[tuple[str, float]]
    """Each street's name ("" if it has none) and the metres driven on it, in order."""


@dataclass(frozen=True, eq=False, repr=False)
class Approaches:
    """The best way from every node to each point. Points are numbered by their position in `nodes`."""

    network: RoadNetwork
    nodes: Ints
    weights: Floats
    costs: NDArray[np.float32]
    """By node and point."""
    exits: NDArray[Any]
    """By node and point: which of the node's edges to leave by."""

    def matrix(self) -> Floats:
        """The cost from each point (row) to each point (column)."""
        return self.costs[self.nodes].astype(np.float64)

    def from_snaps(self, snaps: Snaps) -> Floats:
        """The cost from each spot (row) to each point (column); infinite from a far one."""
        (ahead, ahead_cost), (behind, behind_cost) = self._departures(snaps)
        costs = np.empty((len(snaps), len(self.nodes)))
        for first in range(0, len(snaps), _BATCH):
            rows = slice(first, first + _BATCH)
            onward = self.costs[ahead[rows]] + ahead_cost[rows, None]
            np.minimum(onward, self.costs[behind[rows]] + behind_cost[rows, None], out=costs[rows])
        return costs

    def along(self, snaps: Snaps, targets: ArrayLike, per_edge: Floats) -> Floats:
        """The sum of `per_edge` on the best way from each spot to its target; infinite from a far one."""
        targets = np.broadcast_to(np.asarray(targets, np.int64), len(snaps))
        edge, share, node = self._first_steps(snaps, targets)
        return np.where(snaps.edge < 0, np.inf, share * per_edge[edge] + self._sum(node, targets, per_edge))

    def between(self, sources: ArrayLike, targets: ArrayLike, per_edge: Floats) -> Floats:
        """The sum of `per_edge` on the best way from each source point to its target point."""
        pairs = np.asarray(sources, np.int64) * len(self.nodes) + np.asarray(targets, np.int64)
        distinct, pair = np.unique(pairs, return_inverse=True)
        source, target = np.divmod(distinct, len(self.nodes))
        return self._sum(self.nodes[source], target, per_edge)[pair].reshape(pairs.shape)

    def leg(self, start: Snaps | int, target: int) -> Drive:
        """The best way to a point from one spot, or from another point."""
        network = self.network
        steps: list[tuple[int, float]] = []
        if isinstance(start, Snaps):
            if len(start) != 1 or start.edge[0] < 0:
                raise RoadsError("A leg starts at one location on the map.")
            edges, shares, nodes = self._first_steps(start, np.array([target]))
            node, line = int(nodes[0]), [(float(start.lat[0]), float(start.lon[0]))]
            if shares[0] > 0:
                steps.append((int(edges[0]), float(shares[0])))
        else:
            node = int(self.nodes[start])
            line = [(float(network.lat[node]), float(network.lon[node]))]
        while node != self.nodes[target]:
            edge = int(network.first_edge[node]) + int(self.exits[node, target])
            steps.append((edge, 1.0))
            node = int(network.target[edge])
            self._check_progress(len(steps))
        for edge, share in steps:
            points = network.line(edge) if share == 1 else part_of(network.line(edge), 1 - share, 1)
            line += map(tuple, points[1:].tolist())
        streets = [
            (network.names[name], float(sum(share * network.length_m[edge] for edge, share in group)))
            for name, group in groupby(steps, lambda step: int(network.name[step[0]]))
        ]
        return Drive(line, streets)

    def _departures(self, snaps: Snaps) -> tuple[tuple[Ints, Floats], tuple[Ints, Floats]]:
        """The node at each end of a spot's edge, and the cost of getting there."""
        network, edge, fraction = self.network, snaps.edge, snaps.fraction
        twin = network.twin[edge]
        ahead = np.where(edge < 0, np.inf, (1 - fraction) * self.weights[edge])
        behind = np.where(
            (edge >= 0) & ((twin >= 0) | (fraction == 0)), fraction * self.weights[twin], np.inf
        )
        return (network.target[edge], ahead), (network.source[edge], behind)

    def _first_steps(self, snaps: Snaps, targets: Ints) -> tuple[Ints, Floats, Ints]:
        """The edge on which each best way sets off, the share of it that is driven, and the node reached."""
        (ahead, ahead_cost), (behind, behind_cost) = self._departures(snaps)
        onward = self.costs[ahead, targets] + ahead_cost <= self.costs[behind, targets] + behind_cost
        edge = np.where(onward, snaps.edge, self.network.twin[snaps.edge])
        return edge, np.where(onward, 1 - snaps.fraction, snaps.fraction), np.where(onward, ahead, behind)

    def _sum(self, node: Ints, targets: Ints, per_edge: Floats) -> Floats:
        totals, walking, steps = np.zeros(len(node)), np.arange(len(node)), 0
        while (going := node != self.nodes[targets]).any():
            walking, node, targets = walking[going], node[going], targets[going]
            edge = self.network.first_edge[node] + self.exits[node, targets]
            totals[walking] += per_edge[edge]
            node, steps = self.network.target[edge], steps + 1
            self._check_progress(steps)
        return totals

    def _check_progress(self, steps: int) -> None:
        if steps > self.network.node_count:
            raise RoadsError("The stored ways go round in a circle. Build the model again.")

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The stored form."""
        return {"nodes": self.nodes, "weights": self.weights, "costs": self.costs, "exits": self.exits}

    @classmethod
    def from_arrays(cls, network: RoadNetwork, arrays: Arrays) -> "Approaches":
        """The inverse of `to_arrays`. Raises ValueError if the arrays do not fit the network."""
        nodes = stored(arrays, "nodes", "i", None, span=(0, network.node_count - 1))
        weights = stored(arrays, "weights", "f", network.edge_count, span=_FINITE)
        costs = stored(arrays, "costs", "f", network.node_count, len(nodes), span=_FINITE)
        exits = stored(arrays, "exits", "u", network.node_count, len(nodes))
        if (exits.max(axis=1, initial=0) >= np.diff(network.first_edge)).any():
            raise ValueError("a way leaves a node by an edge that it does not have")
        return cls(network, nodes, weights, costs, exits)


def toward(network: RoadNetwork, nodes: ArrayLike, weights: ArrayLike) -> Approaches:
    """Find the best ways to some nodes, given a weight for each edge: its metres or its seconds."""
    from routing.roads.paths.dijkstra import grow_trees

    nodes, weights = np.asarray(nodes, np.int64).reshape(-1), np.asarray(weights, np.float64)
    if ((nodes < 0) | (nodes >= network.node_count)).any():
        raise RoadsError("A point has no node on the map. Leave out the points that `anchor` gave -1.")
    if weights.shape != (network.edge_count,) or not (np.isfinite(weights) & (weights >= 0)).all():
        raise RoadsError("Each edge needs one finite weight that is not negative.")
    return Approaches(network, nodes, weights, *grow_trees(network, nodes, weights))
