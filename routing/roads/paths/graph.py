"""The graph on which paths are found."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from msr_core.arrays import Bools, Ints
from routing.roads.network import RoadNetwork
from routing.roads.turns import TurnGraph


@dataclass(frozen=True, eq=False, repr=False)
class RoutingGraph:
    """A vertex is the end of an edge. An arc turns into another edge, and drives the whole of it."""

    network: RoadNetwork
    first: Ints
    """Vertex v is left by the arcs from `first[v]` up to `first[v + 1]`."""
    edge: Ints
    """By arc: the edge that it drives."""
    head: Ints
    """By arc: the vertex that it leads to."""
    vertex: Ints
    """By edge: the vertex at its end."""

    @classmethod
    def of_turns(cls, network: RoadNetwork, turns: TurnGraph) -> "RoutingGraph":
        """The graph that keeps to the legal turns. Its arcs are numbered as they are."""
        return cls(
            network, turns.first, turns.edge[turns.onward], turns.onward, np.arange(network.edge_count)
        )

    @classmethod
    def of_nodes(cls, network: RoadNetwork) -> "RoutingGraph":
        """The graph that allows every turn, and so needs one vertex for each node."""
        return cls(network, network.first_edge, np.arange(network.edge_count), network.target, network.target)

    @property
    def vertex_count(self) -> int:
        """How many vertices there are."""
        return len(self.first) - 1

    @cached_property
    def tail(self) -> Ints:
        """By arc: the vertex that it leaves."""
        return np.arange(self.vertex_count, dtype=np.int32).repeat(np.diff(self.first))

    def largest_part(self, arcs: Bools) -> Bools:
        """By vertex: whether it is in the largest part that a cab can drive round by some of the arcs."""
        from scipy.sparse.csgraph import connected_components

        label = connected_components(self._backward(arcs), connection="strong")[1]
        sizes = np.bincount(label)
        return np.asarray((label == sizes.argmax()) & (sizes.max() > 1))

    def reaching(self, vertices: Ints, arcs: Bools) -> Bools:
        """By vertex: whether some of the arcs lead from it to one of some vertices."""
        from scipy.sparse.csgraph import dijkstra

        if not len(vertices):
            return np.zeros(self.vertex_count, bool)
        return np.asarray(np.isfinite(dijkstra(self._backward(arcs), indices=vertices, min_only=True)))

    def connected(self, closed: Iterable[int]) -> Bools:
        """By edge: whether open arcs lead from it into the largest part that a cab can drive round."""
        arcs = ~np.isin(np.arange(len(self.head)), np.fromiter(closed, np.int64))
        return self.reaching(np.flatnonzero(self.largest_part(arcs))[:1], arcs)[self.vertex]

    def _backward(self, arcs: Bools) -> Any:
        from scipy.sparse import coo_array

        ends = self.head[arcs].astype(np.int32), self.tail[arcs]
        return coo_array((np.ones(len(ends[0])), ends), (self.vertex_count,) * 2).tocsr()
