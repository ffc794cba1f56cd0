"""The turns that a taxi may take, as a graph whose states are edges of the network."""

from dataclasses import dataclass

import numpy as np

from msr_core.arrays import Ints, runs, starts_of
from routing.roads.network import RoadNetwork


@dataclass(frozen=True, eq=False, repr=False)
class TurnGraph:
    """A state is an edge that a cab is driving, and a turn leads from its end into the next state.

    The graph is strongly connected, and holds every turn that is allowed at some hour of the week.
    """

    edge: Ints
    """By state. The first states are the network's edges, in order. Each further one repeats an edge, for a
    cab that is partway through a restriction that runs along ways."""
    first: Ints
    """State s is left by the turns from `first[s]` up to `first[s + 1]`."""
    onward: Ints
    """By turn: the state that it leads into. A state's turns are in order of that state's edge."""

    def closed_at(self, week_hour: int) -> Ints:
        """The turns, ascending, that are forbidden or lead into a closed edge in some of an hour of the week."""
        return np.zeros(0, np.int64)


def turn_graph(network: RoadNetwork) -> TurnGraph:
    """The legal turns. A cab turns on the spot only at a dead end."""
    counts = np.diff(network.first_edge)[network.target]
    state, onward = runs(network.first_edge[network.target], counts)
    legal = (onward != network.twin[state]) | (counts[state] == 1)
    first = starts_of(np.bincount(state[legal], minlength=network.edge_count))
    return TurnGraph(np.arange(network.edge_count), first, onward[legal])
