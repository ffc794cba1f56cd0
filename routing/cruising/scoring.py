"""The expected empty cost of walks along the streets. It needs numpy alone.

A block's probability is that of a hail in one pass, and a hail is as likely on any metre of it. So the
hazard, -log(1 - probability), is spread along the block. A street that is driven again earns nothing more.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from msr_core.arrays import Floats, Ints, starts_of, sums_before
from routing.roads.blocks import Blocks

# Keeps the hazard of a certain block finite.
_MOST_PROBABLE = 1 - 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class Walks:
    """Walks as parts of edges, in the order of driving. Walk w has the parts from `first[w]` up to `first[w + 1]`."""

    edge: Ints
    share: Floats
    """By part: how much of the edge is driven, from 0 to 1."""
    first: Ints

    @classmethod
    def of(cls, walks: Sequence[tuple[Ints, Floats]]) -> "Walks":
        """From the edges and the shares of each."""
        return cls(
            np.concatenate([np.zeros(0, np.int64), *(edges for edges, _ in walks)]),
            np.concatenate([np.zeros(0), *(shares for _, shares in walks)]),
            starts_of(np.array([len(edges) for edges, _ in walks], np.int64)),
        )

    def __len__(self) -> int:
        return len(self.first) - 1


@dataclass(frozen=True, eq=False, repr=False)
class Scores:
    """What some walks are expected to give, within the limit."""

    cost: Floats
    """By walk: the expected empty cost. A cab that is still empty at the end is charged the whole limit."""
    probability: Floats
    """By walk: of a fare."""
    so_far: Floats
    """By part: the probability of a fare by its end."""


def edge_hazards(blocks: Blocks, probability: Floats) -> Floats:
    """By edge: its part of its block's hazard, from a probability by block."""
    hazard = -np.log1p(-np.minimum(probability, _MOST_PROBABLE, dtype=np.float64))
    return np.asarray(hazard[blocks.of_edge] * blocks.share)


def score_walks(walks: Walks, hazard: Floats, cost: Floats, limit: float) -> Scores:
    """Score walks by the `hazard` and the `cost` of each edge. The `limit` is finite, in the unit of the cost."""
    owner = np.repeat(np.arange(len(walks)), np.diff(walks.first))
    first = walks.first[owner]
    whole = walks.share * cost[walks.edge]
    driven = np.clip(limit - sums_before(whole, first), 0, whole)
    new = np.minimum(driven, _new_shares(walks, owner * len(cost) + walks.edge) * cost[walks.edge])
    earned = hazard[walks.edge] * new / cost[walks.edge]
    empty, found = np.exp(-sums_before(earned, first)), -np.expm1(-earned)
    # The mean part of the new stretch that a cab which enters it empty drives empty.
    empty_part = np.divide(found, earned, out=np.ones(len(found)), where=earned > 0)
    spent = empty * (empty_part * new + (1 - found) * (driven - new))
    expected, total, reach = (np.bincount(owner, values, len(walks)) for values in (spent, earned, driven))
    return Scores(expected + np.exp(-total) * (limit - reach), -np.expm1(-total), 1 - empty * (1 - found))


def _new_shares(walks: Walks, key: Ints) -> Floats:
    """By part: the share of its edge that earlier parts with the same key have not covered."""
    order = np.argsort(key, kind="stable")
    share, ordered = walks.share[order], key[order]
    new = np.empty(len(key))
    new[order] = np.clip(1 - sums_before(share, np.searchsorted(ordered, ordered)), 0, share)
    return new
