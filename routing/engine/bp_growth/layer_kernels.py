"""The loops of exhaustive growth.

`layer[place, row]` is the least `onward` of any order of a set of points whose source is the set's member at
that place. Sets lie in colexicographic order, so a row follows from binomial coefficients and no set is
stored. A kernel takes the rows from `first` to `end`, and overwrites `members`, the points of the first.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Floats, Ints
from msr_core.compiling import kernel, subroutine

LANES = 16
"""A loop over a multiple of this many numbers runs wholly in vector instructions."""

# Costs order as their bits do, so with a place in its last bits one minimum gives both, with no branch.
# The cost is then worked out again, and the place can only be wrong between orders that are tied.
_PLACE_BITS = 63
_HIGHEST_KEY = 2**63 - 1


class Pool(NamedTuple):
    """The points that sequences are grown from, numbered anew."""

    probabilities: Floats
    toward: Floats
    """`toward[j, i]` is the distance from i to j. Rows are padded to a multiple of `LANES`."""
    binomials: Ints
    """`binomials[k, n]` is n choose k."""
    end_pe: float
    end_miss: float
    """The PE of a fixed last stop that follows every sequence, and its complement; else 0 and 1."""


class Hulls(NamedTuple):
    """For each source, the lower convex hull of (1 - PE, onward), from left to right."""

    sizes: Ints
    miss: Floats
    onward: Floats
    states: Ints
    """Each corner's `row * size + place` in its layer."""


@subroutine
def _next_set(members: Ints) -> int:
    """Step to the set of the next row, and return the place of the member that moved up."""
    place = 0
    while place + 1 < len(members) and members[place] + 1 == members[place + 1]:
        members[place] = place
        place += 1
    members[place] += 1
    return place


@subroutine
def _pe_and_miss(pool: Pool, members: Ints) -> tuple[float, float]:
    """PE and 1 - PE, each without the rounding of a subtraction."""
    pe, miss = pool.end_pe, pool.end_miss
    for place in range(len(members)):
        probability = pool.probabilities[np.uint64(members[place])]
        pe, miss = pe + miss * probability, miss * (1 - probability)
    return pe, miss


@kernel
def extend(
    pool: Pool,
    layer: Floats,
    first: int,
    end: int,
    members: Ints,
    grown: Floats,
    parents: NDArray[np.uint8],
    outside: Ints,
    keys: Ints,
    offsets: Ints,
) -> None:
    """Algorithm 1: put each point `outside` a set before it, and keep the best order for that new source."""
    size, binomials = len(members), pool.binomials
    for row in range(max(first, 0), end):
        pe, _ = _pe_and_miss(pool, members)
        for point in range(len(keys)):
            keys[point] = _HIGHEST_KEY
        offsets[0] = 0
        for place in range(size):
            member = np.uint64(members[place])
            onward, legs = layer[place, row], pool.toward[member]
            offsets[place + 1] = offsets[place] + binomials[place + 1, member] - binomials[place + 2, member]
            for point in range(len(keys)):
                bits = np.float64(onward + pe * legs[point]).view(np.int64)
                keys[point] = min(keys[point], bits & ~_PLACE_BITS | place)
        # The row that the set would have if each member moved up a place, as those above a new point do.
        shifted = row - offsets[size]
        for index in range(len(outside)):
            new, new_place = np.uint64(outside[index]), np.uint64(outside[index] - index)
            chosen = np.uint64(keys[new] & _PLACE_BITS)
            least = layer[chosen, row] + pe * pool.toward[np.uint64(members[chosen]), new]
            grown_row = np.uint64(shifted + offsets[new_place] + binomials[new_place + np.uint64(1), new])
            grown[new_place, grown_row] = (1 - pool.probabilities[new]) * least
            parents[new_place, grown_row] = chosen
        moved = _next_set(members)
        for index in range(min(members[moved] - moved, len(outside))):
            outside[index] = moved + index


@subroutine
def _is_below(xs: Floats, ys: Floats, left: int, right: int, x: float, y: float) -> bool:
    """Whether a point is strictly below the line through two corners."""
    return (y - ys[left]) * (xs[right] - xs[left]) < (ys[right] - ys[left]) * (x - xs[left])  # type: ignore[no-any-return]


@subroutine
def _offer(hulls: Hulls, source: int, x: float, y: float, state: int) -> bool:
    """Add a point to a hull if it lies below it. False if there is no room."""
    xs, ys, states, size = hulls.miss[source], hulls.onward[source], hulls.states[source], hulls.sizes[source]
    right, span = 0, size
    while span > 1:
        half = span >> 1
        right += half * (xs[np.uint64(right + half - 1)] < x)
        span -= half
    right += size > 0 and xs[right] < x
    left = right - 1
    if right < size and xs[right] == x:
        if y >= ys[right]:
            return True
        right += 1
    elif left >= 0 and right < size and not _is_below(xs, ys, left, right, x, y):
        return True
    while left > 0 and (ys[left] - ys[left - 1]) * (x - xs[left]) >= (y - ys[left]) * (
        xs[left] - xs[left - 1]
    ):
        left -= 1
    while right + 1 < size and (
        (ys[right] - y) * (xs[right + 1] - xs[right]) >= (ys[right + 1] - ys[right]) * (xs[right] - x)
    ):
        right += 1
    move = left + 2 - right
    if size + move > len(xs):
        return False
    for count in range(size - right):
        old = size - 1 - count if move > 0 else right + count
        xs[old + move], ys[old + move], states[old + move] = xs[old], ys[old], states[old]
    xs[left + 1], ys[left + 1], states[left + 1], hulls.sizes[source] = x, y, state, size + move
    return True


@kernel
def prune(pool: Pool, layer: Floats, first: int, end: int, members: Ints, hulls: Hulls) -> bool:
    """Algorithm 2, with a hull for its Pareto front. False if a hull needs more room."""
    for row in range(max(first, 0), end):
        _, miss = _pe_and_miss(pool, members)
        for place in range(len(members)):
            if not _offer(hulls, members[place], miss, layer[place, row], row * len(members) + place):
                return False
        _next_set(members)
    return True


@kernel
def collect(
    pool: Pool,
    layer: Floats,
    first: int,
    end: int,
    members: Ints,
    start: Floats,
    limit: float,
    ceilings: Floats,
    counts: Ints,
    states: Ints,
) -> None:
    """For each source, note the sequences that cost a cab no more than its ceiling, while there is room."""
    for row in range(max(first, 0), end):
        pe, miss = _pe_and_miss(pool, members)
        for place in range(len(members)):
            source = np.uint64(members[place])
            cost = layer[place, row] + pe * start[source] + miss * limit
            if cost <= ceilings[source] and counts[source] < states.shape[1]:
                states[source, counts[source]] = row * len(members) + place
                counts[source] += 1
        _next_set(members)
