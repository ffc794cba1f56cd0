"""Score walks under many tables of hazards at once, by the rule of `routing.cruising.scoring.score_walks`."""

import math

import numpy as np

from msr_core.arrays import Floats, Ints
from msr_core.compiling import kernel
from routing.cruising.scoring import Walks


def score_under_each(walks: Walks, hazards: Floats, cost: Floats, limit: float) -> tuple[Floats, Floats]:
    """The expected empty cost and the probability of a fare, [walk, ...], given `hazards` of [edge, ...]."""
    tables = np.ascontiguousarray(hazards, np.float64).reshape(len(cost), -1)
    expected, empty = np.zeros((len(walks), tables.shape[1])), np.ones((len(walks), tables.shape[1]))
    parts = walks.edge.astype(np.int64), walks.share.astype(np.float64), walks.first.astype(np.int64)
    _score(*parts, tables, np.array(cost, np.float64), float(limit), np.zeros(len(cost)), expected, empty)
    shape = (len(walks), *hazards.shape[1:])
    return expected.reshape(shape), 1 - empty.reshape(shape)


@kernel
def _score(
    edges: Ints,
    shares: Floats,
    first: Ints,
    hazards: Floats,
    cost: Floats,
    limit: float,
    covered: Floats,
    expected: Floats,
    empty: Floats,
) -> None:
    for walk in range(len(first) - 1):
        left = limit
        for part in range(first[walk], first[walk + 1]):
            edge = edges[part]
            driven = min(shares[part] * cost[edge], left)
            new = min(driven, (1 - covered[edge]) * cost[edge])
            covered[edge], left = min(covered[edge] + shares[part], 1.0), left - driven
            for table in range(hazards.shape[1]):
                earned = hazards[edge, table] * new / cost[edge]
                found = -math.expm1(-earned) if earned > 0 else 0.0
                spent = new * (found / earned if earned > 0 else 1.0) + (1 - found) * (driven - new)
                expected[walk, table] += empty[walk, table] * spent
                empty[walk, table] *= 1 - found
        for table in range(hazards.shape[1]):
            expected[walk, table] += empty[walk, table] * left
        for part in range(first[walk], first[walk + 1]):
            covered[edges[part]] = 0.0
