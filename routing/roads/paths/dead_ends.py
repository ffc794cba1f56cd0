"""Keep paths out of dead ends, which the shortest legal ones would enter just to turn round."""

from collections.abc import Iterable

import numpy as np

from msr_core.arrays import Bools, Ints
from routing.roads.paths.graph import RoutingGraph
from routing.roads.turns import turns_round


def through_vertices(graph: RoutingGraph, closed: Iterable[int] = ()) -> Bools:
    """By vertex of a graph of turns: whether it is in the largest part that a cab can drive without turning round."""
    edge = np.zeros(graph.vertex_count, np.int64)
    edge[graph.head] = graph.edge
    barred = turns_round(graph.network, edge[graph.tail], graph.edge)
    barred[np.fromiter(closed, np.int64)] = True
    return graph.largest_part(~barred)


def dead_end_entries(graph: RoutingGraph, goal_edges: Ints, closed: Iterable[int] = ()) -> Ints:
    """The arcs that leave the through roads, but for those that lead to a goal beyond them."""
    closed = list(closed)
    through, open_arcs = through_vertices(graph, closed), np.ones(len(graph.head), bool)
    open_arcs[closed] = False
    goals = graph.vertex[goal_edges]
    needed = graph.reaching(goals[~through[goals]], open_arcs & ~through[graph.tail])
    return np.flatnonzero(through[graph.tail] & ~through[graph.head] & ~needed[graph.head])
