"""The baselines that prune by route dominance: LCP, and SkyRoute with two ways to find a skyline.

A route dominates another when each leg is no longer and each stop no less likely, and one is strictly better.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from benchmarks.paper.enumeration import Sequences
from msr_core.arrays import Floats
from msr_core.compiling import kernel, subroutine
from msr_core.threads import batches
from routing.engine.bp_growth.layers import OutOfTime
from routing.engine.clock import Clock
from routing.engine.problem import Rules

Rows = NDArray[np.int64]
Skyline = Callable[[Floats, Rows, Clock], Rows]
"""Of these rows of a table of vectors, those that no other of them dominates."""

_ROWS_PER_CALL = 4096
_LEAF_ROWS = 512


def dp_vectors(rules: Rules, sequences: Sequences, start: Floats | None = None) -> Floats:
    """The paper's DP vectors: each leg and the probability of missing at its end. A `start` adds the first leg."""
    first = int(start is None)
    vectors = np.empty((len(sequences), 2 * (sequences.shape[1] - first)))
    _fill_vectors(rules, sequences, np.empty(0) if start is None else start, first, vectors)
    return vectors


@kernel
def _fill_vectors(rules: Rules, sequences: Sequences, start: Floats, first: int, vectors: Floats) -> None:
    for row in range(len(sequences)):
        for place in range(first, sequences.shape[1]):
            stop, column = sequences[row, place], 2 * (place - first)
            vectors[row, column] = rules.matrix[sequences[row, place - 1], stop] if place else start[stop]
            vectors[row, column + 1] = 1 - rules.probabilities[stop]


@subroutine
def _compare(one: Floats, other: Floats) -> int:
    """1 if `one` dominates, -1 if `other` does, else 0."""
    better = worse = False
    for column in range(len(one)):
        better |= one[column] < other[column]
        worse |= one[column] > other[column]
    return int(better) - int(worse)


@kernel
def _admit(vectors: Floats, rows: Rows, window: Rows, size: int) -> int:
    for row in rows:
        index, beaten = 0, False
        while index < size and not beaten:
            verdict = _compare(vectors[window[index]], vectors[row])
            if verdict > 0:
                # A route that dominated one is likely to dominate the next, so it moves toward the front.
                window[index], window[index >> 1], beaten = window[index >> 1], window[index], True
            elif verdict < 0:
                size -= 1
                window[index] = window[size]
            else:
                index += 1
        if not beaten:
            window[size] = row
            size += 1
    return size


def block_nested_loops(vectors: Floats, rows: Rows, clock: Clock) -> Rows:
    """BNL: compare each row with a window of the rows that are undominated so far."""
    window, size = np.empty_like(rows), 0
    for block in batches(len(rows), _ROWS_PER_CALL):
        if clock.expired:
            raise OutOfTime
        size = _admit(vectors, rows[block.start : block.stop], window, size)
    return window[:size]


@kernel
def _strike(vectors: Floats, rows: Rows, rivals: Rows, kept: NDArray[np.bool_]) -> None:
    for index in range(len(rows)):
        for rank in range(len(rivals)):
            if _compare(vectors[rivals[rank]], vectors[rows[index]]) > 0:
                rivals[rank], rivals[rank >> 1], kept[index] = rivals[rank >> 1], rivals[rank], False
                break


def _undominated(vectors: Floats, rows: Rows, rivals: Rows, clock: Clock) -> Rows:
    kept = np.ones(len(rows), np.bool_)
    for block in batches(len(rows), _ROWS_PER_CALL):
        if clock.expired:
            raise OutOfTime
        _strike(vectors, rows[block.start : block.stop], rivals, kept[block.start : block.stop])
    return rows[kept]


def divide_and_conquer(vectors: Floats, rows: Rows, clock: Clock, column: int = 0) -> Rows:
    """D&C: split at the median of one column after another, and merge the skylines of the halves."""
    if len(rows) <= _LEAF_ROWS:
        return block_nested_loops(vectors, rows, clock)
    half = len(rows) // 2
    rows = rows[np.argpartition(vectors[rows, column], half)]
    median, following = vectors[rows[half], column], (column + 1) % vectors.shape[1]
    low, high = (divide_and_conquer(vectors, part, clock, following) for part in (rows[:half], rows[half:]))
    high = _undominated(vectors, high, low, clock)
    # Only rows at the median itself can dominate across the split the other way.
    level = vectors[low, column] == median
    spared = _undominated(vectors, low[level], high[vectors[high, column] == median], clock)
    return np.concatenate([low[~level], spared, high])


def lcp(rules: Rules, sequences: Sequences, clock: Clock) -> Sequences:
    """LCP, offline: the sequences that none with the same source and last stop dominates."""
    ends = sequences[:, 0].astype(np.uint16) << 8 | sequences[:, -1]
    order, counts = np.argsort(ends, kind="stable"), np.bincount(ends)
    kept = []
    for rows in np.split(order, np.cumsum(counts[counts > 0])[:-1]):
        group = sequences[rows]
        kept.append(group[divide_and_conquer(dp_vectors(rules, group), np.arange(len(rows)), clock)])
    return np.concatenate(kept)


def sky_route(rules: Rules, sequences: Sequences, start: Floats, skyline: Skyline, clock: Clock) -> Sequences:
    """SkyRoute, online: the skyline of all routes from one cab, whatever their source and last stop."""
    return sequences[skyline(dp_vectors(rules, sequences, start), np.arange(len(sequences)), clock)]
