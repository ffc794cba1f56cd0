"""The routes that each rule would drive from some starts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from msr_app.api import Model
from msr_app.evaluation.results import KMEANS, LIKELIEST, NEAREST, OPTIMAL, PER_METRE
from msr_app.model.city import edge_seconds
from msr_app.recommendation.problems import SlotQuery
from msr_app.recommendation.query import Query
from msr_core.arrays import Floats, Ints
from msr_core.progress import Progress
from routing.engine.problem import make_rules
from routing.engine.search.searcher import Searcher
from routing.roads.locate.snapping import Snaps
from routing.roads.paths.trees import ShortestPathTrees, toward

# How much a greedy driver likes a point, given its chance and its distance.
GREEDY: dict[str, Callable[[Floats, Floats], Floats]] = {
    NEAREST: lambda chance, metres: -metres,
    LIKELIEST: lambda chance, metres: np.broadcast_to(chance, metres.shape),
    PER_METRE: lambda chance, metres: chance / np.maximum(metres, 1.0),
}


@dataclass(frozen=True, eq=False)
class Driven:
    """Routes as arrays of [start, stop]. A route that has ended, or passed the limit, has stops of -1."""

    stops: Ints
    """Columns of `Observed`."""
    metres: Floats
    """From the start to the stop; after the last stop, the route's length."""
    seconds: Floats
    promised: Floats
    """The chance that the rule went by."""


def greedy_routes(
    liking: Callable[[Floats, Floats], Floats], chances: Floats, matrix: Floats, starts: Floats, query: Query
) -> Ints:
    """Always on to the best-liked new point that is within the limit."""
    rows, stops = np.arange(len(starts)), np.full((len(starts), query.max_stops), -1)
    legs, left_m, free = starts, np.full(len(starts), query.limit), np.ones(starts.shape, dtype=bool)
    for place in range(query.max_stops):
        possible = free & (legs < left_m[:, None])
        chosen = np.where(possible, liking(chances, legs), -np.inf).argmax(axis=1)
        going = possible[rows, chosen]
        stops[going, place] = chosen[going]
        left_m = np.where(going, left_m - legs[rows, chosen], 0)
        free[rows, chosen], legs = False, matrix[chosen]
    return stops


def drive_all(model: Model, query: Query, snaps: Snaps, slots: Ints, progress: Progress) -> dict[str, Driven]:
    """Every rule's routes."""
    shape = (len(slots), query.max_stops)
    names = [OPTIMAL, *GREEDY, *([KMEANS] if model.baseline else [])]
    driven = {
        name: Driven(np.full(shape, -1), np.zeros(shape), np.zeros(shape), np.zeros(shape)) for name in names
    }
    paper_trees = (
        toward(model.network, model.baseline_nodes, model.network.length_m) if model.baseline else None
    )
    used = np.unique(slots).tolist()
    for done, slot in enumerate(used):
        progress("Planning routes", done, len(used))
        rows, seconds = np.flatnonzero(slots == slot), edge_seconds(model, slot)
        here, chances = snaps.take(rows), model.point_set.probability[slot]
        starts = model.shortest.from_snaps(here)
        plans = SlotQuery(model, query, slot, None).solve(starts, [], None)
        routes = {OPTIMAL: _padded([plan[0].solution.stops for plan in plans], query.max_stops)}
        for name, liking in GREEDY.items():
            routes[name] = greedy_routes(liking, chances, model.shortest.matrix(), starts, query)
        for name, stops in routes.items():
            _measure(driven[name], rows, stops, chances, model.shortest, here, seconds, query.limit)
        if model.baseline and paper_trees:
            chances = model.baseline.probability[slot]
            least = min(query.min_stops, len(chances))
            search = Searcher(make_rules(chances, paper_trees.matrix(), query.limit, least, query.max_stops))
            stops = _padded(
                [best.stops for best in search.best_many(paper_trees.from_snaps(here))], query.max_stops
            )
            _measure(driven[KMEANS], rows, stops, chances, paper_trees, here, seconds, query.limit)
    if model.baseline:
        driven[KMEANS].stops[driven[KMEANS].stops >= 0] += len(model.point_set)
    return driven


def _padded(routes: Sequence[tuple[int, ...]], length: int) -> Ints:
    return np.array([route + (-1,) * (length - len(route)) for route in routes], dtype=np.int64)


def _measure(
    driven: Driven,
    rows: Ints,
    stops: Ints,
    chances: Floats,
    trees: ShortestPathTrees,
    snaps: Snaps,
    seconds: Floats,
    limit_m: float,
) -> None:
    """Fill in some rows of `driven`."""
    real = np.maximum(stops, 0)
    paths = [
        [trees.path_from(edge, fraction, route[0]), *(trees.path_between(*pair) for pair in pairwise(route))]
        for edge, fraction, route in zip(
            snaps.edge.tolist(), snaps.fraction.tolist(), real.tolist(), strict=True
        )
    ]
    legs_m, legs_s = (
        np.array([[path.total(each) for path in legs] for legs in paths])
        for each in (trees.network.length_m, seconds)
    )
    reached = (stops >= 0) & (legs_m.cumsum(axis=1) <= limit_m)
    driven.stops[rows] = np.where(reached, stops, -1)
    driven.metres[rows], driven.seconds[rows] = ((legs * reached).cumsum(axis=1) for legs in (legs_m, legs_s))
    driven.promised[rows] = chances[real] * reached
