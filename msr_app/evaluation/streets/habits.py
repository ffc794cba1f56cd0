"""Cabs that turn at each junction as the real vacant ones did."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from msr_app.training.streets.matching import MatchedDriving
from msr_core.arrays import Floats, Ints, runs, starts_of
from msr_core.slots import HOURS
from routing.cruising.scoring import Walks
from routing.roads.network import RoadNetwork

PART_HOURS = 4
"""Turns are counted apart for each part of the day that is so long."""
_PARTS = HOURS // PART_HOURS
# Small enough that the other parts of the day, and then the map, speak only where nothing better does.
_FALLBACK = 1e-4


def count_turns(driving: MatchedDriving, edges: int) -> csr_array:
    """[part of the day * edges + edge, next edge]: the turns of the selected vacant cabs."""
    vacant = ~driving.occupied
    goes_on = (
        vacant[:-1] & vacant[1:] & (driving.joined & driving.selected)[1:] & (np.diff(driving.spell) == 0)
    )
    row = np.flatnonzero(goes_on)
    state = driving.clock_hour[row + 1] % HOURS // PART_HOURS * edges + driving.edge[row]
    return csr_array((np.ones(len(row)), (state, driving.edge[row + 1])), (_PARTS * edges, edges))


@dataclass(frozen=True, eq=False)
class Habits:
    """A Markov chain over the edges, for each part of the day. A state is `part * edges + edge`."""

    edges: int
    onward: Ints
    """By turn, in the order of the states: the edge that it leads into."""
    bound: Floats
    """By turn: its state, plus the probability of that turn or an earlier one of the state."""

    @classmethod
    def of(cls, turns: csr_array, network: RoadNetwork) -> "Habits":
        """From the sum of `count_turns`. Where no cab was seen to turn, any way on is as likely."""
        edges = network.edge_count
        edge, onward = runs(network.first_edge[network.target], np.diff(network.first_edge)[network.target])
        ways = csr_array(
            (np.where(onward == network.twin[edge], _FALLBACK, 1.0), (edge, onward)), (edges, edges)
        )
        states = np.arange(_PARTS * edges)
        edge_of = csr_array((np.ones(len(states)), (states, states % edges)))
        weights = csr_array(turns + edge_of @ (_FALLBACK * (edge_of.T @ turns + _FALLBACK * ways)))
        weights.sort_indices()
        state = np.repeat(states, np.diff(weights.indptr))
        bound = np.cumsum(weights.data / weights.sum(axis=1)[state])
        bound[weights.indptr[1:] - 1] = states + 1
        return cls(edges, weights.indices, bound)

    def next_edges(self, edge: Ints, hour: int, draws: Floats) -> Ints:
        """Where cabs at the ends of these edges turn at an hour of the day or week, given even draws below 1."""
        state = hour % HOURS // PART_HOURS * self.edges + edge
        return np.asarray(self.onward[np.searchsorted(self.bound, state + draws.clip(1e-6, 1 - 1e-6))])

    def next_edge(self, edge: int, hour: int, draw: float) -> int:
        """`next_edges` for one cab, without the cost of arrays."""
        state = hour % HOURS // PART_HOURS * self.edges + edge
        return int(self.onward.data[bisect_left(self.bound.data, state + min(max(draw, 1e-6), 1 - 1e-6))])

    def walks(self, edge: Ints, fraction: Floats, hour: int, costs: Floats) -> Walks:
        """A walk from each start, until every column of `costs` [edge, cost] sums to 1. It is seeded by the hour."""
        random, cab = np.random.default_rng(hour), np.arange(len(edge))
        spent = (1 - fraction)[:, None] * costs[edge]
        steps = [(cab, edge, 1 - fraction)]
        while (going := spent.min(axis=1) < 1).any():
            cab, edge = cab[going], self.next_edges(edge[going], hour, random.random(going.sum()))
            spent = spent[going] + costs[edge]
            steps.append((cab, edge, np.ones(len(cab))))
        cab, edge, share = map(np.concatenate, zip(*steps, strict=True))
        order = np.argsort(cab, kind="stable")
        return Walks(edge[order], share[order], starts_of(np.bincount(cab)))
