"""The turns that a taxi may take, as a graph whose states are edges of the network."""

from dataclasses import dataclass

import numpy as np

from msr_core.arrays import Bools, Floats, Ints, runs, starts_of
from routing.roads.network import RoadNetwork, TurnTable

# Two lines that leave a node within this angle of each other are drawn as one.
_SAME_LINE_DEGREES = 1.0


@dataclass(frozen=True, eq=False, repr=False)
class TurnGraph:
    """A state is an edge that a cab is driving, and a turn leads from its end into the next state.

    The graph is strongly connected, and holds every turn that is allowed at some hour of the week. That
    includes turning round before a street while it is closed, so a route must heed `closed_at`.
    """

    edge: Ints
    """By state. The first states are the network's edges, in order. Each further one repeats an edge, for a
    cab that is partway through a restriction that runs along ways."""
    first: Ints
    """State s is left by the turns from `first[s]` up to `first[s + 1]`."""
    onward: Ints
    """By turn: the state that it leads into. A state's turns are in order of that state's edge."""
    table: TurnTable | None = None
    """Holds the hours, where the map was read with them."""

    def closed_at(self, week_hour: int) -> Ints:
        """The turns, ascending, that are forbidden or lead into a closed edge in some of an hour of the week."""
        table = self.table
        return table.timed_turns[table.turn_hours[:, week_hour]] if table else np.zeros(0, np.int32)

    def closed_edges_at(self, week_hour: int) -> Ints:
        """The edges, ascending, that may not be entered in some of an hour of the week."""
        table = self.table
        return table.timed_edges[table.edge_hours[:, week_hour]] if table else np.zeros(0, np.int32)


def turn_graph(network: RoadNetwork) -> TurnGraph:
    """The legal turns. A cab turns on the spot only where it has no other way on."""
    edges = np.arange(network.edge_count)
    if table := network.turns:
        first, onward = table.first.astype(np.int64), table.onward.astype(np.int64)
        return TurnGraph(np.append(edges, table.repeated), first, onward, table)
    state, onward = runs(network.first_edge[network.target], np.diff(network.first_edge)[network.target])
    legal = ~turns_round(network, state, onward)
    # Such a network was not pruned for turns, so it has edges that only turning round leads into.
    ways_out, ways_in = (np.bincount(ends[legal], minlength=len(edges)) for ends in (state, onward))
    legal |= (ways_out[state] == 0) | (ways_in[onward] == 0)
    return TurnGraph(edges, starts_of(np.bincount(state[legal], minlength=len(edges))), onward[legal])


def turns_round(network: RoadNetwork, edge: Ints, onward: Ints) -> Bools:
    """Whether each step from an edge into the next goes back along the same line, as twins or not."""
    last, first = network.shape_start[edge + 1] - 1, network.shape_start[onward]
    back, ahead = _step(network, last, last - 1), _step(network, first, first + 1)
    alike = (back * ahead).sum(axis=0)
    lengths = np.hypot(*back) * np.hypot(*ahead)
    returns = (lengths == 0) & (network.target[onward] == network.source[edge])
    retraces = alike > lengths * np.cos(np.radians(_SAME_LINE_DEGREES))
    return np.asarray((network.twin[edge] == onward) | retraces | returns)


def _step(network: RoadNetwork, start: Ints, end: Ints) -> Floats:
    lat, lon = network.shape_lat, network.shape_lon
    return np.array([(lon[end] - lon[start]) * np.cos(np.radians(lat[start])), lat[end] - lat[start]])
