"""The planner's compiled loops: the values of a noisy driver, and the beam search that they guide."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Floats, Ints
from msr_core.compiling import kernel, subroutine
from routing.roads.paths.heap import drop_least, push

# The columns of the table of states. RATE is the hazard for each unit of cost that the guide expects
# beyond the state, and is negative where closures leave no way on. PROMISED is the hazard that is printed.
COST, HAZARD, RATE, PROMISED = range(4)
# The columns of the table of walks: the cost driven, the share of cabs still empty, the expected cost so far,
# and the sum of PROMISED.
DRIVEN, EMPTY, EXPECTED, EARNED = range(4)
# The columns of the trail, which has an entry for every walk that the search has made.
STATE, EDGE, PARENT = range(3)
# Each walk has a Bloom filter of its edges, in so many words of 64 bits.
_FILTER_WORDS = 8
# The beam never narrows below this share of its width.
_NARROWEST = 0.1


class Graph(NamedTuple):
    """A `TurnGraph`, in one type of index so that the kernels are compiled once."""

    first: Ints
    onward: Ints
    edge: Ints
    block: Ints
    """By state."""
    round_from: Ints
    """By turn: the last edge but one after which it is turning round, or -1."""


class Beam(NamedTuple):
    """The `CruiseSettings` of one search, in the unit of its cost."""

    limit: float
    stride: float
    enough: float
    """A walk ends when it has earned this much hazard."""
    width: int
    per_state: int
    regret: float
    least_turning: float
    round_penalty: float


class Scratch(NamedTuple):
    """The working arrays of one search. Rounds use the two halves of those by walk in turn."""

    walks: Floats
    filters: NDArray[np.int64]
    entries: Ints
    """By walk: its entry of the trail."""
    estimates: Floats
    """By walk: of its whole cost."""
    keys: Floats
    ranked: Ints
    """With `keys`, a heap of the walks that have reached the frontier."""
    held: Ints
    """By state: how many walks stay on it in this round."""
    record: NDArray[np.float32]
    """By state: the least estimate that any walk has had there, or 0."""
    trail: Ints
    path: Ints

    @classmethod
    def of(cls, room: int, rounds: int, states: int) -> "Scratch":
        """For so many rounds, each with `room` for walks."""
        return cls(
            walks=np.empty((2 * room, 4)),
            filters=np.empty((2 * room, _FILTER_WORDS), np.int64),
            entries=np.empty(2 * room, np.int32),
            estimates=np.empty(2 * room),
            keys=np.empty(room),
            ranked=np.empty(room, np.int32),
            held=np.zeros(states, np.int16),
            record=np.zeros(states, np.float32),
            trail=np.empty((room * rounds, 3), np.int32),
            path=np.empty(room * rounds, np.int32),
        )


@subroutine
def _empty_part(hazard: float) -> float:
    """The mean part of a stretch that is driven empty: (1 - exp(-hazard)) / hazard, without the slow exp."""
    series = 1 + hazard * (1 / 2 + hazard * (1 / 6 + hazard * (1 / 24)))
    return series / (1 + hazard * series)


@kernel
def sweep_values(
    graph: Graph,
    penalty: Floats,
    order: Ints,
    states: Floats,
    horizon: float,
    sharpness: int,
    sweeps: int,
    entering: Floats,
) -> None:
    """Fill in each state's RATE, from the expected cost of a driver who mostly takes the best turn.

    Such a driver has no memory, so a perfect one would circle the best block for ever. The drive is given up
    after `horizon` on average, which stands in for the limit. `entering` is scratch, and starts at `horizon`.
    """
    first, onward = graph.first, graph.onward
    for _ in range(sweeps):
        for state in order:
            turns = range(np.uint32(first[state]), np.uint32(first[state + 1]))
            least = np.inf
            for turn in turns:
                least = min(least, entering[np.uint32(onward[turn])] + penalty[turn])
            if least == np.inf:
                entering[state], states[state, RATE] = np.inf, -1.0
                continue
            weights = total = 0.0
            for turn in turns:
                value = entering[np.uint32(onward[turn])] + penalty[turn]
                if value < 2 * least:
                    weight = least / value
                    for _ in range(sharpness):
                        weight *= weight
                    weights += weight
                    total += weight * value
            beyond = total / weights
            hazard = states[state, HAZARD] + states[state, COST] / horizon
            part = _empty_part(hazard)
            entering[state] = states[state, COST] * part + (1 - hazard * part) * beyond
            states[state, RATE] = max(1 / beyond - 1 / horizon, 0.0)


@subroutine
def _unearned(trail: Ints, entry: int, edge: int, shares: Floats) -> float:
    """The share of an edge that a walk has not driven. The first entries of the trail are the starts."""
    while entry >= 0:
        if trail[entry, EDGE] == edge:
            return 1 - shares[entry] if entry < len(shares) else 0.0
        entry = trail[entry, PARENT]
    return 1.0


@subroutine
def _drive(walks: Floats, walk: int, cost: float, hazard: float, rate: float, limit: float) -> float:
    """Extend a walk by a stretch, up to the limit. Returns the estimate of its whole cost."""
    left = limit - walks[walk, DRIVEN]
    if cost > left:
        cost, hazard = left, hazard * left / cost
    part, left = _empty_part(hazard), left - cost
    walks[walk, DRIVEN] = limit - left
    walks[walk, EXPECTED] += walks[walk, EMPTY] * cost * part
    walks[walk, EMPTY] *= 1 - hazard * part
    return float(walks[walk, EXPECTED] + walks[walk, EMPTY] * left * _empty_part(rate * left))


@subroutine
def _copy(walks: Floats, filters: NDArray[np.int64], source: int, target: int) -> None:
    for column in range(4):
        walks[np.uint32(target), column] = walks[np.uint32(source), column]
    for word in range(_FILTER_WORDS):
        filters[np.uint32(target), word] = filters[np.uint32(source), word]


@kernel
def search_beam(
    graph: Graph,
    penalty: Floats,
    states: Floats,
    kept: Floats,
    starts: Ints,
    shares: Floats,
    beam: Beam,
    scratch: Scratch,
) -> int:
    """Write the best walk's entries to `scratch.path`, last first, and return how many: 0 if there is no way on.

    In each round every walk is extended in all ways up to a common frontier, and the most promising stay.
    """
    first, onward, edge_of, block_of, round_from = graph
    limit, stride, enough, width, per_state, regret, least_turning, round_penalty = beam
    walks, filters, entries, estimates, keys, ranked, held, record, trail, path = scratch
    room = len(walks) // 2
    base = count = 0
    for start in range(len(starts)):
        state, edge = starts[start], edge_of[starts[start]]
        trail[start, STATE], trail[start, EDGE], trail[start, PARENT] = state, edge, -1
        if states[state, RATE] >= 0:
            walks[count, DRIVEN], walks[count, EMPTY], walks[count, EXPECTED] = 0.0, 1.0, 0.0
            for word in range(_FILTER_WORDS):
                filters[count, word] = 0
            filters[count, (edge >> 6) % _FILTER_WORDS] = 1 << (edge & 63)
            new = shares[start] * kept[block_of[state]]
            cost, hazard = states[state, COST] * shares[start], states[state, HAZARD] * new
            walks[count, EARNED] = states[state, PROMISED] * new
            estimates[count] = _drive(walks, count, cost, hazard, states[state, RATE], limit)
            entries[count] = start
            count += 1
    used, best, least, frontier = len(starts), -1, np.inf, 0.0
    while count:
        frontier += stride
        out_of_room = used + room > len(trail)
        walk, end, waiting = base - 1, base + count, 0
        while (walk := walk + 1) < end:
            entry = entries[walk]
            if walks[walk, DRIVEN] >= limit or walks[walk, EARNED] > enough or out_of_room:
                if estimates[walk] < least:
                    best, least = entry, estimates[walk]
                continue
            if walks[walk, EXPECTED] >= least:
                continue
            lowest, beyond = first[trail[entry, STATE]], first[trail[entry, STATE] + 1]
            if walks[walk, DRIVEN] >= frontier or end + beyond - lowest > base + room:
                before = record[trail[entry, STATE]]
                behind = max(estimates[walk] - before, 0.0) if before else 0.0
                push(keys, ranked, waiting, estimates[walk] + regret * behind, walk)
                waiting += 1
                continue
            came_by = trail[max(trail[entry, PARENT], 0), EDGE]
            for turn in range(np.uint32(lowest), np.uint32(beyond)):
                state = np.uint32(onward[turn])
                if penalty[turn] == np.inf or states[state, RATE] < 0:
                    continue
                edge, new = edge_of[state], kept[np.uint32(block_of[state])]
                cell, bit = np.uint32(edge >> 6) % _FILTER_WORDS, 1 << (edge & 63)
                if filters[walk, cell] & bit:
                    new *= _unearned(trail, entry, edge, shares)
                _copy(walks, filters, walk, end)
                filters[end, cell] |= bit
                charge = round_penalty if round_from[turn] == came_by else penalty[turn]
                walks[end, EXPECTED] += max(walks[end, EMPTY], least_turning) * charge
                walks[end, EARNED] += states[state, PROMISED] * new
                cost, hazard = states[state, COST], states[state, HAZARD] * new
                estimates[end] = _drive(walks, end, cost, hazard, states[state, RATE], limit)
                trail[used, STATE], trail[used, EDGE], trail[used, PARENT] = state, edge, entry
                entries[end] = used
                used += 1
                end += 1

        base, count = room - base, 0
        wanted = width * max(np.sqrt(walks[ranked[0], EMPTY]), _NARROWEST) if waiting else 0.0
        while waiting and count < wanted:
            walk = ranked[0]
            waiting -= 1
            drop_least(keys, ranked, waiting)
            state = trail[entries[walk], STATE]
            if held[state] < per_state:
                held[state] += 1
                if not 0 < record[state] < estimates[walk]:
                    record[state] = estimates[walk]
                _copy(walks, filters, walk, base + count)
                entries[base + count], estimates[base + count] = entries[walk], estimates[walk]
                count += 1
        for walk in range(base, base + count):
            held[trail[entries[walk], STATE]] = 0

    while best >= 0:
        path[count] = best
        best = trail[best, PARENT]
        count += 1
    return count
