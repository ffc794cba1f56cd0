"""The graph on which paths are found."""

from collections.abc import Iterable
from dataclasses import dataclass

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

    def connected(self, closed: Iterable[int]) -> Bools:
        """By edge: whether open arcs lead from it into the largest part of the graph that a cab can drive round."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import breadth_first_order, connected_components

        arcs = np.delete(np.arange(len(self.head)), np.fromiter(closed, np.int64))
        tail = np.arange(self.vertex_count).repeat(np.diff(self.first))
        backward = coo_array(
            (np.ones(len(arcs)), (self.head[arcs], tail[arcs])), (self.vertex_count,) * 2
        ).tocsr()
        label = connected_components(backward, connection="strong")[1]
        sizes = np.bincount(label)
        reaching = breadth_first_order(
            backward, int(np.argmax(label == sizes.argmax())), return_predecessors=False
        )
        return np.isin(self.vertex, reaching if sizes.max() > 1 else [])
