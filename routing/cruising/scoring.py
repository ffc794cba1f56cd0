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
# Makes 1 of 0 / 0.
_TINY = 1e-300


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
    return score_parts(walks, hazard[walks.edge], cost[walks.edge], limit)


def score_parts(walks: Walks, hazard: Floats, cost: Floats, limit: float) -> Scores:
    """`score_walks`, given those of each part's whole edge. So the walks may lie in different hours."""
    # One cab's query spends its time on calls to numpy, so this makes few.
    count = len(walks)
    owner = np.arange(count).repeat(walks.first[1:] - walks.first[:-1])
    first, whole = walks.first[owner], walks.share * cost
    driven = np.minimum(np.maximum(limit - sums_before(whole, first), 0), whole)
    new = np.minimum(driven, _uncovered(walks.share, owner << 32 | walks.edge) * cost)
    earned = hazard * new / cost
    empty, found = np.exp(-sums_before(earned, first)), -np.expm1(-earned)
    # The mean part of the new stretch that a cab which enters it empty drives empty.
    empty_part = (found + _TINY) / (earned + _TINY)
    left = empty - empty * found
    spent = empty * empty_part * new + left * (driven - new)
    missed, reach = np.exp(-np.bincount(owner, earned, count)), np.bincount(owner, driven, count)
    return Scores(np.bincount(owner, spent, count) + missed * (limit - reach), 1 - missed, 1 - left)


def _uncovered(share: Floats, key: Ints) -> Floats:
    """By part: the share of its edge that earlier parts with the same key have not covered."""
    order = key.argsort(kind="stable")
    ordered, left = key[order], np.empty(len(key))
    left[order] = np.maximum(1 - sums_before(share[order], ordered.searchsorted(ordered)), 0)
    return left
