"""The transitions between two fixes: one A* search from all live hypotheses to all candidates.

A transition's cost adds up along its path, so the search that starts from each hypothesis at its cost so far is
itself the minimum of the Viterbi recursion, and no pair of candidates is ever looked at alone.
"""

from typing import NamedTuple

import numpy as np

from msr_core.arrays import Floats, Ints, runs, starts_of
from msr_core.compiling import subroutine
from routing.roads.locate.grid import Flat
from routing.roads.matching.candidates import Records
from routing.roads.matching.settings import MatchSettings
from routing.roads.paths.heap import drop_least, push
from routing.roads.turns import TurnGraph

# A state of the turn graph: where its edge ends, what driving all of it costs, and its range of turns.
_STATE = np.dtype(
    [(name, "f4") for name in ("x", "y", "cost", "length_m")]
    + [(name, "u4") for name in ("edge", "first", "last")]
)
_TURN = np.dtype([("price", "f4"), ("onward", "u4")])
# The least cost to the end of a state. `came` is the state before, or -1 - h if hypothesis h was on it. `seen`
# and `done` hold the number of the last search that got there, which spares clearing them.
LABEL = np.dtype([("cost", "f4"), ("came", "i4"), ("seen", "i4"), ("done", "i4")])
# A path that explains the fixes so far. Its `cost` is above that of the best, and `trail` is its last link.
HYPOTHESIS = np.dtype([("cost", "f4"), ("share", "f4"), ("state", "u4"), ("trail", "i4")])


class PricedGraph(NamedTuple):
    """The turn graph with a price on everything, the forbidden turns among it."""

    states: Records
    turns: Records


class Search(NamedTuple):
    """The memory that one search after another works in."""

    hypotheses: Records
    candidates: Records
    of_edge: Ints
    """Each edge's position in `candidates`, or -1."""
    labels: Records
    keys: Floats
    items: Ints


def priced_graph(flat: Flat, legal: TurnGraph, cost_m: Floats, settings: MatchSettings) -> PricedGraph:
    """Price the turns as the settings say. The search is exact if no edge's `cost_m` is below its length."""
    network, (x, y) = flat.network, flat.points
    node = network.target[legal.edge]
    counts = np.diff(network.first_edge)[node]
    first = starts_of(counts)
    state, onward = runs(network.first_edge[node], counts)
    start, end = network.shape_start[:-1], network.shape_start[1:] - 1
    bearing_in, bearing_out = (np.arctan2(x[p + 1] - x[p], y[p + 1] - y[p]) for p in (end - 1, start))
    price = settings.turn_price_m * (1 - np.cos(bearing_in[legal.edge[state]] - bearing_out[onward]))
    # A forbidden turn leads into the edge's own state, and a legal one where the turn graph says.
    owner = np.repeat(np.arange(len(node)), np.diff(legal.first))
    allowed = first[owner] + legal.edge[legal.onward] - network.first_edge[node[owner]]
    surcharge = np.full(len(price), float(settings.forbidden_price_m))
    surcharge[allowed], onward[allowed] = 0, legal.onward
    by_edge = x[end], y[end], cost_m, network.length_m
    states = [*(column[legal.edge] for column in by_edge), legal.edge, first[:-1], first[1:]]
    return PricedGraph(
        np.asarray(np.rec.fromarrays(states, dtype=_STATE)),
        np.asarray(np.rec.fromarrays([price + surcharge, onward], dtype=_TURN)),
    )


@subroutine
def search_step(
    graph: PricedGraph,
    search: Search,
    number: int,
    live: int,
    x: float,
    y: float,
    limit: float,
    beam_m: float,
    price_per_m2: float,
) -> float:
    """Give each candidate of the fix at (x, y) its best path. The least total, or `limit` if none is lower.

    Totals within the beam of the least are exact. A candidate's `came` is like a label's.
    """
    states, labels, candidates = graph.states, search.labels, search.candidates
    keys, items = search.keys, search.items
    # A path may stop short of the fix, but the price of that error leaves it at most this much of a gain.
    margin = beam_m + 0.25 / price_per_m2
    best, size = limit, 0
    for position in range(live):
        hypothesis = search.hypotheses[position]
        state = states[hypothesis.state]
        if search.of_edge[state.edge] >= 0:
            candidate = candidates[search.of_edge[state.edge]]
            ahead = candidate.share - hypothesis.share
            # A fix behind the last one is an error along the road, which the two share: the cab stood.
            moved = ahead * state.cost if ahead >= 0 else price_per_m2 * (ahead * state.length_m) ** 2 / 2
            total = hypothesis.cost + moved + candidate.price
            if total < candidate.total:
                candidate.total, candidate.state, candidate.came = total, hypothesis.state, -1 - position
                best = min(best, total)
        label = labels[hypothesis.state]
        label.cost = hypothesis.cost + (1 - hypothesis.share) * state.cost
        label.came, label.seen = -1 - position, number
        key = label.cost + np.sqrt((state.x - x) ** 2 + (state.y - y) ** 2)
        push(keys, items, size, key, hypothesis.state)
        size += 1
    while size and keys[0] < best + margin:
        here = np.uint32(items[0])
        size -= 1
        drop_least(keys, items, size)
        if labels[here].done == number:
            continue
        labels[here].done, spent = number, labels[here].cost
        for position in range(states[here].first, states[here].last):
            turn = graph.turns[np.uint32(position)]
            state, entered = states[turn.onward], spent + turn.price
            if search.of_edge[state.edge] >= 0:
                candidate = candidates[search.of_edge[state.edge]]
                total = entered + candidate.share * state.cost + candidate.price
                if total < candidate.total:
                    candidate.total, candidate.state, candidate.came = total, turn.onward, here
                    best = min(best, total)
            label, cost = labels[turn.onward], entered + state.cost
            if label.seen != number or (cost < label.cost and label.done != number):
                key = cost + np.sqrt((state.x - x) ** 2 + (state.y - y) ** 2)
                if key < best + margin:
                    label.cost, label.came, label.seen = cost, here, number
                    push(keys, items, size, key, turn.onward)
                    size += 1
    return best
