"""List every turn of a map, with the hours in which its rules allow it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Bools, Ints, runs, starts_of
from routing.roads.io.links import Restriction
from routing.roads.io.tags.conditions import ALL_HOURS
from routing.roads.network import RoadNetwork
from routing.roads.turns import turns_round

Hours = NDArray[np.uint64]
"""A row of three words, with a bit for each hour of the week."""
_Run = tuple[int, ...]


class Turns(NamedTuple):
    """Turns in order of the state that they leave. The first states are the edges."""

    edge: Ints
    """By state."""
    state: Ints
    onward: Ints
    reverses: Bools
    """Whether the turn is on the spot."""
    allowed: Hours


def as_words(hours: Iterable[int]) -> Hours:
    """Sets of hours, as rows."""
    return np.frombuffer(b"".join(each.to_bytes(24, "little") for each in hours), "<u8").reshape(-1, 3)


def expand(network: RoadNetwork, restrictions: Sequence[Restriction], closed: Hours, gates: Hours) -> Turns:
    """The turns of a network whose edges, in any order, are `closed` and whose nodes are `gates` at some hours.

    A state is the longest run of edges just driven with which some restriction begins, as in the string
    search of Aho and Corasick. So restrictions may overlap, and one may begin within another.
    """
    rules = _Rules(restrictions)
    partway = sorted({links[:n] for links, _, _ in restrictions for n in range(2, len(links))})
    states = {run: network.edge_count + number for number, run in enumerate(partway)}
    edge = np.append(np.arange(network.edge_count), [run[-1] for run in partway]).astype(np.int64)
    leaving = np.bincount(network.source, minlength=network.node_count)
    node = network.target[edge]
    state, position = runs(starts_of(leaving)[node], leaving[node])
    onward = np.argsort(network.source, kind="stable")[position]
    reverses = turns_round(network, edge[state], onward)
    banned = closed[onward]
    banned[~reverses] |= gates[node[state[~reverses]]]
    first = starts_of(leaving[node])
    for run, number in ({links[:1]: links[0] for links, _, _ in restrictions} | states).items():
        for turn in range(first[number], first[number + 1]):
            driven = (*run, int(onward[turn]))
            endings = [driven[start:] for start in range(len(run))]
            banned[turn] |= as_words([rules.hours_against(endings, reverses=bool(reverses[turn]))])[0]
            onward[turn] = next((states[ending] for ending in endings if ending in states), driven[-1])
    return Turns(edge, state, onward, reverses, as_words([ALL_HOURS]) & ~banned)


class _Rules:
    """The hours in which a run of edges is banned, is demanded, and must go on as demanded."""

    def __init__(self, restrictions: Sequence[Restriction]) -> None:
        self._banned, self._demanded, self._bound = (defaultdict[_Run, int](int) for _ in range(3))
        for links, only, hours in restrictions:
            if not only:
                self._banned[links] |= hours
                continue
            for driven in range(1, len(links)):
                self._bound[links[:driven]] |= hours
                self._demanded[links[: driven + 1]] |= hours

    def hours_against(self, endings: Sequence[_Run], *, reverses: bool) -> int:
        """When the last step of any of these runs is forbidden. Two `only` from one road leave both ways open."""
        hours = 0
        for run in endings:
            hours |= self._banned[run]
            # Turning round stays as the last resort, for when the one way on is closed.
            if not reverses:
                hours |= self._bound[run[:-1]] & ~self._demanded[run]
        return hours
