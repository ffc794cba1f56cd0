"""The best paths from anywhere on the roads to each pick-up point."""

import heapq
import math
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from msr_core.arrays import POSITIVE, Arrays, Bools, Floats, stored
from msr_core.threads import batches
from routing.roads.errors import RoadsError
from routing.roads.paths.graph import RoutingGraph
from routing.roads.paths.path import Path, Spots

UNREACHABLE = 1e30
"""The cost of a point that closures cut off. Infinity would make NaN of a probability of 0."""
# Rows of costs worked out at once: few enough for the temporaries to stay in the processor's cache.
_BATCH = 256
# Cabs start from much the same streets. This many paths take about 10 MB.
_KEPT_PATHS = 30_000


@dataclass(frozen=True, eq=False, repr=False)
class ShortestPathTrees:
    """The best path from every vertex to each goal."""

    graph: RoutingGraph
    goals: Spots
    weights: Floats
    """By edge: its metres or its seconds."""
    costs: NDArray[np.float32]
    """By vertex and goal."""
    next_hop: NDArray[Any]
    """By vertex and goal: which of the vertex's arcs to leave by."""
    barred: frozenset[int]
    """The arcs that they were grown without."""
    closed: frozenset[int] = frozenset()
    """Arcs that were closed after the trees were grown. Paths go round them, and `costs` are lower bounds."""

    def closing(self, arcs: frozenset[int]) -> "ShortestPathTrees":
        """The same trees with a few arcs closed, which needs neither a new search nor a compiler."""
        return replace(self, closed=arcs)

    def matrix(self) -> Floats:
        """The cost from each goal (row) to each goal (column)."""
        return self.costs_from(Spots(self.goals.edge[:, None], self.goals.fraction[:, None]))

    def costs_from(self, starts: Spots) -> Floats:
        """The cost from each start (row) to each goal (column). A start is the best of a row of spots."""
        costs = np.empty((len(starts.edge), len(self.goals.edge)))
        for rows in batches(len(costs), _BATCH):
            edge, fraction = starts.edge[rows], starts.fraction[rows]
            weight = self.weights[edge]
            each = self.costs[self.graph.vertex[edge]] + ((1 - fraction) * weight)[..., None]
            if (near := self._holds_goal[edge]).any():
                ahead = self.goals.fraction - fraction[near][:, None]
                direct = (self.goals.edge == edge[near][:, None]) & (ahead >= 0)
                each[near] = np.where(direct, ahead * weight[near][:, None], each[near])
            np.minimum.reduce(each, axis=1, out=costs[rows])
        return costs

    def path_from(self, edges: Sequence[int], fractions: Sequence[float], goal: int) -> Path | None:
        """The best path to a goal from any of some spots, or `None` where it is cut off."""
        bounded = sorted(
            [(self._bound(*spot, goal), *spot) for spot in set(zip(edges, fractions, strict=True))]
        )
        best, least = None, UNREACHABLE / 2
        for bound, edge, fraction in bounded:
            if bound < least and (path := self._path(edge, fraction, goal)):
                if not self.closed:
                    return path
                if (cost := path.total(self.weights)) < least:
                    best, least = path, cost
        return best

    def path_between(self, source: int, goal: int) -> Path | None:
        """The best path to a goal from another, which goes on in the direction in which that is passed."""
        return self.path_from([self.goals.edge.item(source)], [self.goals.fraction.item(source)], goal)

    @cached_property
    def _holds_goal(self) -> Bools:
        return np.isin(np.arange(len(self.weights)), self.goals.edge)

    @cached_property
    def _traced(self) -> dict[tuple[int, int], "array[int]"]:
        """The edges from some vertices to some goals."""
        return {}

    @cached_property
    def _cut_off(self) -> dict[int, Bools]:
        """For a goal that a detour failed to reach, the vertices that it searched: none need be searched again."""
        return {}

    def _bound(self, edge: int, fraction: float, goal: int) -> float:
        if edge == self.goals.edge.item(goal) and fraction <= self.goals.fraction.item(goal):
            return (self.goals.fraction.item(goal) - fraction) * self.weights.item(edge)
        return self.costs.item(self.graph.vertex.item(edge), goal) + (1 - fraction) * self.weights.item(edge)

    def _path(self, edge: int, fraction: float, goal: int) -> Path | None:
        graph, end = self.graph, self.goals.fraction.item(goal)
        start, last = graph.vertex.item(edge), graph.vertex.item(self.goals.edge.item(goal))
        if start == last and fraction <= end:
            return Path([edge], fraction, end)
        if (edges := self._traced.get((start, goal))) is None:
            arcs = self._follow(start, last, goal)
            if not self.closed.isdisjoint(arcs):
                arcs = self._detour(start, last, goal)
            if len(self._traced) >= _KEPT_PATHS:
                self._traced.clear()
            edges = self._traced[start, goal] = array("i", map(graph.edge.data.__getitem__, arcs))
        return Path([edge, *edges], fraction, end) if edges else None

    def _follow(self, vertex: int, last: int, goal: int) -> list[int]:
        first, head, next_hop, arcs = self.graph.first.data, self.graph.head.data, self.next_hop.data, []
        for _ in range(len(first)):
            arcs.append(arc := first[vertex] + next_hop[vertex, goal])
            if (vertex := head[arc]) == last:
                return arcs
        raise RoadsError("The stored paths go round in a circle. Build the model again.")

    def _detour(self, start: int, last: int, goal: int) -> list[int]:
        """A* round the closed arcs. The trees' own costs steer it, so it looks at little but the detour.

        There are no arcs where the goal is cut off.
        """
        if goal in self._cut_off and self._cut_off[goal][start]:
            return []
        graph, weights, costs = self.graph, self.weights.data, self.costs.data
        first, head, edge = graph.first.data, graph.head.data, graph.edge.data
        overshoot = (1 - self.goals.fraction.item(goal)) * weights[self.goals.edge.item(goal)]
        reached: dict[int, tuple[float, int, int]] = {}
        queue = [(0.0, 0.0, start)]
        while queue:
            _, so_far, vertex = heapq.heappop(queue)
            if vertex == last and reached:
                arcs: list[int] = []
                while not arcs or vertex != start:
                    _, arc, vertex = reached[vertex]
                    arcs.append(arc)
                return arcs[::-1]
            for arc in range(first[vertex], first[vertex + 1]):
                onward, total = head[arc], so_far + weights[edge[arc]]
                if (
                    arc not in self.closed
                    and arc not in self.barred
                    and total < reached.get(onward, (math.inf,))[0]
                ):
                    reached[onward] = total, arc, vertex
                    left = -overshoot if onward == last else costs[onward, goal]
                    heapq.heappush(queue, (total + left, total, onward))
        self._cut_off[goal] = np.isin(np.arange(graph.vertex_count), list(reached)) | self._cut_off.get(
            goal, False
        )
        return []

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The stored form."""
        return {
            **self.goals._asdict(),
            "weights": self.weights,
            "costs": self.costs,
            "next_hop": self.next_hop,
            "barred": np.array(sorted(self.barred), np.int32),
        }

    @classmethod
    def from_arrays(cls, graph: RoutingGraph, arrays: Arrays) -> "ShortestPathTrees":
        """The inverse of `to_arrays`. Raises ValueError if the arrays do not fit the graph."""
        goals = stored_spots(graph, arrays)
        shape = graph.vertex_count, len(goals.edge)
        weights = stored(arrays, "weights", "f", graph.network.edge_count, span=(0.0, POSITIVE[1]))
        costs = stored(arrays, "costs", "f", *shape, span=(0.0, POSITIVE[1]))
        next_hop = stored(arrays, "next_hop", "u", *shape)
        if (next_hop.max(axis=1, initial=0) >= np.diff(graph.first)).any():
            raise ValueError("a path leaves a vertex by an arc that it does not have")
        barred = stored(arrays, "barred", "i", None, span=(0, len(graph.head) - 1))
        return cls(graph, goals, weights, costs, next_hop, frozenset(barred.tolist()))


def stored_spots(graph: RoutingGraph, arrays: Arrays) -> Spots:
    """Spots from their arrays. Raises ValueError if they do not fit the graph."""
    edge = stored(arrays, "edge", "i", None, span=(0, graph.network.edge_count - 1))
    return Spots(edge, stored(arrays, "fraction", "f", len(edge), span=(0, 1)))


def toward(
    graph: RoutingGraph, goals: Spots, weights: ArrayLike, closed: Iterable[int] = ()
) -> ShortestPathTrees:
    """Find the best paths to some goals, given a weight for each edge, by none of the closed arcs."""
    from routing.roads.paths.dijkstra import grow_trees

    weights, edges = np.asarray(weights, np.float64), graph.network.edge_count
    if ((goals.edge < 0) | (goals.edge >= edges)).any():
        raise RoadsError("A point has no spot on the map. Leave out those that are far from it.")
    if weights.shape != (edges,) or not (np.isfinite(weights) & (weights >= 0)).all():
        raise RoadsError("Each edge needs one finite weight that is not negative.")
    barred = frozenset(map(int, closed))
    return ShortestPathTrees(
        graph, goals, weights, *grow_trees(graph, goals, weights, barred, UNREACHABLE), barred
    )
