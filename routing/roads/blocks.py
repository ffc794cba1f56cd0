"""Blocks: a block is one direction of a street, from one junction to the next."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from msr_core.arrays import Floats, Ints, runs, starts_of
from routing.roads.network import RoadNetwork


@dataclass(frozen=True, eq=False, repr=False)
class Blocks:
    """The blocks of one network, numbered in the order of their first edges. Every edge is in one."""

    of_edge: Ints
    """By edge: its block."""
    offset_m: Floats
    """By edge: how far into its block it starts."""
    share: Floats
    """By edge: its part of its block's length."""
    length_m: Floats
    """By block."""
    edges: Ints
    """Block b is `edges[first[b]:first[b + 1]]`, in the order of driving."""
    first: Ints

    def __len__(self) -> int:
        return len(self.length_m)

    @cached_property
    def first_edge(self) -> Ints:
        """By block: the edge by which it is entered."""
        return self.edges[self.first[:-1]]

    @cached_property
    def last_edge(self) -> Ints:
        """By block: the edge by which it is left."""
        return self.edges[self.first[1:] - 1]

    def lines(self, network: RoadNetwork, chosen: Ints) -> tuple[Ints, Floats]:
        """The (lat, lon) rows of some blocks' bends, and before them each row's position in `chosen`."""
        owner, parts = runs(self.first[chosen], np.diff(self.first)[chosen])
        edges = self.edges[parts]
        # An edge within a block starts where the one before it ended.
        first = network.shape_start[edges] + (self.offset_m[edges] > 0)
        part, points = runs(first, network.shape_start[edges + 1] - first)
        return owner[part], np.column_stack([network.shape_lat[points], network.shape_lon[points]])


def blocks_of(network: RoadNetwork) -> Blocks:
    """Join the edges across every node that is neither a junction nor a dead end.

    A block also ends where a street becomes one-way, or becomes a motorway.
    """
    edges = np.arange(network.edge_count)
    head, rank = _chains(_edge_before(network))
    starts = head == edges
    of_edge = (np.cumsum(starts) - 1)[head]
    first = starts_of(np.bincount(of_edge))
    position = first[of_edge] + rank
    ordered = np.empty_like(edges)
    ordered[position] = edges
    edge_m = network.length_m.astype(np.float64)
    run_m = np.concatenate([[0], np.cumsum(edge_m[ordered])])
    length_m = np.asarray(np.bincount(of_edge, edge_m), np.float64)
    offset_m = run_m[position] - run_m[first[of_edge]]
    return Blocks(of_edge, offset_m, edge_m / length_m[of_edge], length_m, ordered, first)


def _edge_before(network: RoadNetwork) -> Ints:
    """By edge: the one before it in its block, or itself."""
    node, two_way = network.target, network.twin >= 0
    entering, leaving, twins = (
        np.bincount(ends, minlength=network.node_count) for ends in (node, network.source, node[two_way])
    )
    plain = (entering == leaving) & (((leaving == 1) & (twins == 0)) | ((leaving == 2) & (twins == 2)))
    edge = np.flatnonzero(plain[node])
    onward = network.first_edge[node[edge]]
    onward += onward == network.twin[edge]
    alike = network.motorway[edge] == network.motorway[onward]
    before = np.arange(network.edge_count)
    before[onward[alike]] = edge[alike]
    return before


def _chains(before: Ints) -> tuple[Ints, Ints]:
    """By edge: the first edge of its chain, and how many come before it. A ring starts at its lowest edge."""
    edges = np.arange(len(before))
    head, rank, lowest = before.copy(), (before != edges).astype(np.int64), edges.copy()
    pending = edges
    for _ in range(len(before).bit_length()):
        pending = pending[before[head[pending]] != head[pending]]
        back = head[pending]
        rank[pending] += rank[back]
        lowest[pending] = np.minimum(lowest[pending], lowest[back])
        head[pending] = head[back]
    in_ring = before[head] != head
    return _chains(np.where(in_ring & (lowest == edges), edges, before)) if in_ring.any() else (head, rank)
