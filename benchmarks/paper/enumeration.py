"""What the baselines share: every sequence of a length, and PTD worked out from its definition."""

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Floats
from msr_core.compiling import kernel
from routing.engine.problem import Rules

Sequences = NDArray[np.uint8]


def all_sequences(points: int, length: int) -> Sequences:
    """Every sequence of different points, one a row."""
    sequences = np.empty((1, 0), np.uint8)
    for _ in range(length):
        free = np.ones((len(sequences), points), np.bool_)
        np.put_along_axis(free, sequences, False, axis=1)
        added = np.broadcast_to(np.arange(points, dtype=np.uint8), free.shape)[free]
        sequences = np.column_stack([sequences.repeat(points - sequences.shape[1], axis=0), added])
    return np.ascontiguousarray(sequences)


@kernel
def _cheapest(rules: Rules, sequences: Sequences, starts: Floats, least: Floats) -> None:
    for cab in range(len(starts)):
        best = np.inf
        for row in range(len(sequences)):
            stop = sequences[row, 0]
            driven = starts[cab, stop]
            cost, vacant = driven * rules.probabilities[stop], 1 - rules.probabilities[stop]
            for place in range(1, sequences.shape[1]):
                before, stop = stop, sequences[row, place]
                driven += rules.matrix[before, stop]
                cost += vacant * rules.probabilities[stop] * driven
                vacant *= 1 - rules.probabilities[stop]
            best = min(best, cost + vacant * rules.limit)
        least[cab] = best


def cheapest(rules: Rules, sequences: Sequences, starts: Floats) -> Floats:
    """The least PTD among these sequences, for each row of `starts`."""
    least = np.empty(len(starts))
    _cheapest(rules, sequences, starts, least)
    return least
