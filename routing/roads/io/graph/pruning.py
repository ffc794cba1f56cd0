"""Keep the turns by which a cab can get everywhere and back, turning on the spot only where it must."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from msr_core.arrays import Bools, Ints, starts_of
from msr_core.slots import WEEK_HOURS
from routing.roads.io.graph.expansion import Hours, Turns, as_words
from routing.roads.io.tags.conditions import ALL_HOURS
from routing.roads.network import TurnTable

_EVERY_HOUR = as_words([ALL_HOURS])


def prune(turns: Turns, wanted: Bools, closed: Hours, choose: Callable[[Ints], int]) -> Turns:
    """The strongly connected turns among the `wanted` edges; none if no road leads back to its start.

    `choose` is given the part of the map that each edge is in, or -1, and names the part to keep.
    """
    ends = wanted[turns.edge]
    turns = _some(turns, ends[turns.state] & ends[turns.onward] & turns.allowed.any(axis=1))
    part = _parts(turns)
    if part.max() < 0:
        return _some(turns, np.zeros(len(turns.state), bool))
    of_edge = np.full(len(wanted), -1)
    np.maximum.at(of_edge, turns.edge, part)
    kept = part == choose(of_edge)
    # Dropping a street that cannot be entered may leave a new dead end.
    while True:
        turns = _some(turns, kept[turns.state] & kept[turns.onward])
        legal = _without_needless_reversals(turns, closed)
        part = _parts(legal)
        before, kept = kept, part == np.bincount(part[part >= 0]).argmax()
        if (kept == before).all():
            return legal


def turn_table(turns: Turns, edges: Ints, closed: Hours) -> TurnTable:
    """The stored form of pruned turns, for a network of these `edges` in this order."""
    states = np.unique(turns.state)
    # An edge that is only ever entered partway through a restriction takes that state for its own.
    own = np.zeros(len(closed), np.int64)
    distinct, lowest = np.unique(turns.edge[states], return_index=True)
    own[distinct] = states[lowest]
    further = np.setdiff1d(states, own[edges])
    number = np.zeros(len(turns.edge), np.int32)
    number[np.append(own[edges], further)] = np.arange(len(states))
    edge_number = number[own[turns.edge]]
    order = np.lexsort((edge_number[turns.onward], number[turns.state]))
    timed_turns, turn_hours = _timed(_EVERY_HOUR & ~turns.allowed[order])
    timed_edges, edge_hours = _timed(closed[edges])
    return TurnTable(
        repeated=edge_number[further],
        first=starts_of(np.bincount(number[turns.state])).astype(np.int32),
        onward=number[turns.onward[order]],
        timed_turns=timed_turns,
        turn_hours=turn_hours,
        timed_edges=timed_edges,
        edge_hours=edge_hours,
    )


def _timed(closed: Hours) -> tuple[Ints, Bools]:
    rows = np.flatnonzero(closed.any(axis=1))
    bits = np.unpackbits(closed[rows].view(np.uint8), axis=1, count=WEEK_HOURS, bitorder="little")
    return rows.astype(np.int32), bits.astype(bool)


def _some(turns: Turns, chosen: Bools) -> Turns:
    return Turns(turns.edge, *(field[chosen] for field in turns[1:]))  # type: ignore[arg-type]


def _parts(turns: Turns) -> Ints:
    """By state: its strongly connected component, or -1 if nothing leads back to it."""
    graph = coo_array((np.ones(len(turns.state)), (turns.state, turns.onward)), shape=(len(turns.edge),) * 2)
    part = connected_components(graph, connection="strong")[1]
    within = part[turns.state] == part[turns.onward]
    return np.where(np.isin(part, part[turns.state[within]]), part, -1)


def _without_needless_reversals(turns: Turns, closed: Hours) -> Turns:
    """Allow a turn on the spot only in the hours in which every other way on is closed, or leads to a halt."""
    going = np.repeat(_EVERY_HOUR, len(turns.edge), axis=0)
    while True:
        leads_on = turns.allowed & going[turns.onward]
        before, going = going, _any_by_state(turns, leads_on)
        if (going == before).all():
            break
    leads_on[turns.reverses] = 0
    allowed = turns.allowed.copy()
    allowed[turns.reverses] &= ~_any_by_state(turns, leads_on)[turns.state[turns.reverses]]
    # No cab comes to the end of a street in the hours in which that street is closed.
    needed = ~turns.reverses | (allowed & ~closed[turns.edge[turns.state]]).any(axis=1)
    # A ring road with no side street has no dead end either, and only turning round joins its two directions.
    part = _parts(_some(turns, needed))
    one, other = part[turns.state], part[turns.onward]
    joins = ~needed & (one != other) & (one >= 0) & (other >= 0)
    allowed[joins] = turns.allowed[joins]
    return _some(turns._replace(allowed=allowed), needed | joins)


def _any_by_state(turns: Turns, hours: Hours) -> Hours:
    first = np.flatnonzero(np.diff(turns.state, prepend=-1))
    united = np.zeros((len(turns.edge), hours.shape[1]), hours.dtype)
    united[turns.state[first]] = np.bitwise_or.reduceat(hours, first)
    return united
