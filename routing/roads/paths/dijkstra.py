"""Dijkstra's algorithm, backward from each of some goals."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Bools, Floats, Ints, starts_of
from msr_core.compiling import allocating_kernel
from msr_core.threads import batches, in_threads
from routing.roads.paths.graph import RoutingGraph
from routing.roads.paths.heap import drop_least, push
from routing.roads.paths.path import Spots

# Sixteen float32 costs fill one cache line of a vertex's row.
_BATCH = 16


class _Reversed(NamedTuple):
    """The open arcs, in order of the vertex that they lead to."""

    first: Ints
    tail: Ints
    rank: Ints
    """Which of its tail's arcs each is."""
    weight: Floats


def _reversed(graph: RoutingGraph, weights: Floats, closed: Iterable[int]) -> _Reversed:
    arcs = np.delete(np.arange(len(graph.head)), np.fromiter(closed, np.int64))
    arcs = arcs[np.argsort(graph.head[arcs], kind="stable")]
    tail = graph.tail[arcs]
    first = starts_of(np.bincount(graph.head[arcs], minlength=graph.vertex_count))
    return _Reversed(first, tail, (arcs - graph.first[tail]).astype(np.int32), weights[graph.edge[arcs]])


def _roots(graph: RoutingGraph, goals: Spots, weights: Floats) -> tuple[Ints, Floats]:
    """The vertex beyond each goal, and how far beyond it is."""
    return graph.vertex[goals.edge].astype(np.int64), (1 - goals.fraction) * weights[goals.edge]


def grow_trees(
    graph: RoutingGraph, goals: Spots, weights: Floats, closed: Iterable[int], unreachable: float
) -> tuple[NDArray[np.float32], NDArray[Any]]:
    """By vertex and goal: the least cost to the goal, and which of the vertex's arcs starts that path."""
    arcs, (roots, beyond) = _reversed(graph, weights, closed), _roots(graph, goals, weights)
    costs = np.empty((graph.vertex_count, len(roots)), np.float32)
    next_hop = np.empty(costs.shape, np.min_scalar_type(np.diff(graph.first).max()))

    def grow(batch: slice) -> None:
        some_costs, some_hops = _grow(
            arcs, roots[batch], beyond[batch], goals.fraction[batch] == 1, unreachable
        )
        costs[:, batch], next_hop[:, batch] = some_costs.T, some_hops.T

    in_threads(grow, batches(len(roots), _BATCH))
    return costs, next_hop


def costs_between(
    graph: RoutingGraph, spots: Spots, weights: Floats, closed: Iterable[int] = (), *, most: float
) -> Floats:
    """The cost from each spot (row) to each (column), up to `most`, without the memory that trees take."""
    arcs, (roots, beyond) = _reversed(graph, weights, closed), _roots(graph, spots, weights)

    def grow(batch: slice) -> Floats:
        return _grow(arcs, roots[batch], beyond[batch], spots.fraction[batch] == 1, most)[0][:, roots]

    onward = np.vstack(in_threads(grow, batches(len(roots), _BATCH))).T + beyond[:, None]
    direct = (spots.edge[:, None] == spots.edge) & (spots.fraction[:, None] <= spots.fraction)
    return np.minimum(np.where(direct, beyond[:, None] - beyond, onward), most)


@allocating_kernel
def _grow(arcs: _Reversed, roots: Ints, beyond: Floats, at_root: Bools, most: float) -> tuple[Floats, Ints]:
    first, tail, rank, weight = arcs
    costs = np.full((len(roots), len(first) - 1), most)
    next_hop = np.zeros(costs.shape, np.int32)
    keys, items = np.empty(len(tail) + 2), np.empty(len(tail) + 2, np.int32)
    for tree in range(len(roots)):
        cost, leave = costs[tree], next_hop[tree]
        keys[0], items[0], size = -beyond[tree], roots[tree], 1
        # A cab at the root has passed a goal that lies before it, and must come round again.
        if at_root[tree]:
            cost[roots[tree]] = 0.0
        while size:
            reached, vertex = keys[0], items[0]
            size -= 1
            drop_least(keys, items, size)
            if reached > cost[vertex]:
                continue
            for arc in range(first[vertex], first[vertex + 1]):
                before, total = tail[arc], reached + weight[arc]
                if total < cost[before]:
                    cost[before], leave[before] = total, rank[arc]
                    push(keys, items, size, total, before)
                    size += 1
    return costs, next_hop
