"""Give each pick-up point the one direction in which routes pass it.

With one direction a point, the cost of a leg does not depend on the leg before it, so the engine keeps its
plain matrix and a cab never has to turn round at a stop.
"""

from dataclasses import dataclass

import numpy as np

from msr_core.arrays import Floats, Ints, starts_of
from routing.roads.paths.dijkstra import costs_between
from routing.roads.paths.graph import RoutingGraph
from routing.roads.paths.path import Spots


@dataclass(frozen=True, kw_only=True)
class DirectionSettings:
    """How the directions are chosen."""

    leg_m: float = 400.0
    """A neighbour counts e times less for each this many metres of driving: about a usual leg."""
    reach_legs: float = 8.0
    """Neighbours are looked for within this many such legs."""
    rounds: int = 20
    """The most rounds in which every point may change its mind."""


def choose_directions(
    graph: RoutingGraph, options: Spots, point: Ints, worth: Floats, settings: DirectionSettings | None = None
) -> Spots:
    """One of each point's options, such that the points of most `worth` lead into one another by short legs.

    `point` numbers the point of each option, ascending.
    """
    settings = settings or DirectionSettings()
    metres = costs_between(graph, options, graph.network.length_m, most=settings.reach_legs * settings.leg_m)
    pull = np.exp(-metres / settings.leg_m) * (point[:, None] != point)
    first = starts_of(np.bincount(point))
    # At first every point is taken to pass in all of its directions at once.
    share = 1 / np.diff(first)[point]
    for _ in range(settings.rounds):
        before = share.copy()
        for each in np.argsort(-worth, kind="stable"):
            own, weight = slice(first[each], first[each + 1]), share * worth[point]
            # A direction must be good both to arrive in and to leave in.
            merit = (weight @ pull[:, own]) * (pull[own] @ weight)
            share[own] = np.arange(len(merit)) == merit.argmax()
        if np.array_equal(before, share):
            break
    return options.take(np.flatnonzero(share))
