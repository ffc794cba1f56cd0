"""Dijkstra's algorithm, backward from each of some nodes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Floats, Ints, starts_of
from msr_core.compiling import allocating_kernel
from msr_core.threads import batches, in_threads
from routing.roads.network import RoadNetwork
from routing.roads.paths.heap import drop_least, push

# Sixteen float32 costs fill one cache line of a node's row.
_BATCH = 16


def grow_trees(
    network: RoadNetwork, roots: Ints, weights: Floats
) -> tuple[NDArray[np.float32], NDArray[Any]]:
    """By node and root: the least cost to the root, and which of the node's edges starts that way."""
    order = np.argsort(network.target, kind="stable")
    first = starts_of(np.bincount(network.target, minlength=network.node_count))
    source = network.source[order].astype(np.int32)
    rank = (order - network.first_edge[source]).astype(np.int32)
    weight = weights[order]
    costs = np.empty((network.node_count, len(roots)), np.float32)
    next_hop = np.empty(costs.shape, np.min_scalar_type(rank.max()))

    def grow(batch: slice) -> None:
        some_costs, some_next_hop = _grow(first, source, rank, weight, roots[batch].astype(np.int64))
        costs[:, batch], next_hop[:, batch] = some_costs.T, some_next_hop.T

    in_threads(grow, batches(len(roots), _BATCH))
    return costs, next_hop


@allocating_kernel
def _grow(first: Ints, source: Ints, rank: Ints, weight: Floats, roots: Ints) -> tuple[Floats, Ints]:
    costs = np.full((len(roots), len(first) - 1), np.inf)
    next_hop = np.zeros(costs.shape, np.int32)
    keys, items = np.empty(len(source) + 1), np.empty(len(source) + 1, np.int32)
    for tree in range(len(roots)):
        cost, leave = costs[tree], next_hop[tree]
        cost[roots[tree]], keys[0], items[0], size = 0.0, 0.0, roots[tree], 1
        while size:
            reached, node = keys[0], items[0]
            size -= 1
            drop_least(keys, items, size)
            if reached > cost[node]:
                continue
            for edge in range(first[node], first[node + 1]):
                before, total = source[edge], reached + weight[edge]
                if total < cost[before]:
                    cost[before], leave[before] = total, rank[edge]
                    push(keys, items, size, total, before)
                    size += 1
    return costs, next_hop
