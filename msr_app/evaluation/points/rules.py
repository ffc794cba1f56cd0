"""The routes between points that each rule would drive from some starts."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from msr_app.evaluation.scores import KMEANS, LIKELIEST, NEAREST, OPTIMAL, PER_METRE
from msr_app.model.city import City, edge_seconds
from msr_app.recommendation.problems import HourlyQuery
from msr_app.recommendation.query import Query
from msr_app.training.offline import shortest_paths
from msr_core.arrays import Floats, Ints
from routing.cruising.scoring import Walks
from routing.engine.problem import make_rules
from routing.engine.search.searcher import Searcher
from routing.roads.paths.path import Spots
from routing.roads.paths.trees import ShortestPathTrees, toward

# How much a greedy driver likes a point, given its probability and the cost of getting there.
GREEDY: dict[str, Callable[[Floats, Floats], Floats]] = {
    NEAREST: lambda probability, cost: -cost,
    LIKELIEST: lambda probability, cost: np.broadcast_to(probability, cost.shape),
    PER_METRE: lambda probability, cost: probability / np.maximum(cost, 1.0),
}


@dataclass(frozen=True, eq=False)
class Driven:
    """Routes as arrays of [start, stop]. A route that has ended, or passed the limit, has stops of -1."""

    stops: Ints
    """Columns of `PointCounts`."""
    metres: Floats
    """From the start to the stop; after the last stop, the route's length."""
    seconds: Floats
    promised: Floats
    """The probability that the rule went by."""


def greedy_routes(
    liking: Callable[[Floats, Floats], Floats],
    probability: Floats,
    matrix: Floats,
    starts: Floats,
    query: Query,
) -> Ints:
    """Always on to the best-liked new point that is within the limit."""
    rows, stops = np.arange(len(starts)), np.full((len(starts), query.max_stops), -1)
    legs, left, free = starts, np.full(len(starts), query.limit), np.ones(starts.shape, dtype=bool)
    for place in range(query.max_stops):
        possible = free & (legs < left[:, None])
        chosen = np.where(possible, liking(probability, legs), -np.inf).argmax(axis=1)
        going = possible[rows, chosen]
        stops[going, place] = chosen[going]
        left = np.where(going, left - legs[rows, chosen], 0)
        free[rows, chosen], legs = False, matrix[chosen]
    return stops


class Router:
    """Plans by every rule. Threads may share it."""

    def __init__(self, city: City, query: Query, limit_m: float, week_hours: Ints) -> None:
        """For a cost in time, paths are the fastest on average over those hours: each hour's would take seconds."""
        self._city, self._query, self._limit_m = city, query, limit_m

        def legs(shortest: ShortestPathTrees) -> _Legs:
            if query.cost == "distance":
                return _Legs(shortest)
            seconds = sum(edge_seconds(city, hour) for hour in week_hours.tolist()) / len(week_hours)
            return _Legs(toward(shortest.graph, shortest.goals, seconds, shortest.barred))

        self._usual = legs(city.shortest)
        if city.baseline:
            self._baseline = legs(shortest_paths(city.shortest.graph, city.baseline_goals))

    def routes(self, spots: Spots, week_hour: int) -> Iterator[tuple[str, Driven, Walks]]:
        """Each rule's routes from some directed spots, by their stops and along the streets."""
        city, query, starts = self._city, self._query, Spots(spots.edge[:, None], spots.fraction[:, None])
        legs, probability = self._usual, city.point_set.probability[week_hour]
        if query.cost == "distance":
            asked = HourlyQuery(city, query, week_hour)
            legs = legs if asked.trees is legs.trees else _Legs(asked.trees)
            plans = asked.solve(starts, legs.trees.costs_from(starts))
            chosen = {OPTIMAL: self._padded([plan[0].solution.stops for plan in plans])}
        else:
            chosen = {OPTIMAL: self._searched(legs, probability, starts)}
        costs = legs.trees.costs_from(starts)
        chosen |= {
            rule: greedy_routes(GREEDY[rule], probability, legs.matrix, costs, query) for rule in GREEDY
        }
        for rule, stops in chosen.items():
            yield rule, *self._driven(legs, spots, stops, probability, week_hour)
        if city.baseline:
            legs, probability = self._baseline, city.baseline.probability[week_hour]
            driven, walks = self._driven(
                legs, spots, self._searched(legs, probability, starts), probability, week_hour
            )
            driven.stops[driven.stops >= 0] += len(city.point_set)
            yield KMEANS, driven, walks

    def _searched(self, legs: "_Legs", probability: Floats, starts: Spots) -> Ints:
        query = self._query
        rules = make_rules(
            probability,
            legs.matrix,
            query.limit,
            min(query.min_stops, len(probability)),
            query.max_stops,
            within_limit=True,
        )
        return self._padded([best.stops for best in Searcher(rules).best_many(legs.trees.costs_from(starts))])

    def _padded(self, routes: Sequence[tuple[int, ...]]) -> Ints:
        return np.array([route + (-1,) * (self._query.max_stops - len(route)) for route in routes], np.int64)

    def _driven(
        self, legs: "_Legs", spots: Spots, stops: Ints, probability: Floats, week_hour: int
    ) -> tuple[Driven, Walks]:
        parts = legs.of(spots, stops)
        leg = np.repeat(np.arange(stops.size), np.diff(parts.first))
        legs_m, legs_s = (
            np.bincount(leg, parts.share * each[parts.edge], stops.size).reshape(stops.shape)
            for each in (self._city.network.length_m, edge_seconds(self._city, week_hour))
        )
        reached = (np.diff(parts.first).reshape(stops.shape) > 0) & (legs_m.cumsum(axis=1) <= self._limit_m)
        metres, seconds = ((each * reached).cumsum(axis=1) for each in (legs_m, legs_s))
        driven = Driven(np.where(reached, stops, -1), metres, seconds, probability[stops] * reached)
        return driven, Walks(parts.edge, parts.share, parts.first[:: stops.shape[1]])


class _Legs:
    """The paths of one set of trees. Routes from different starts share most of their later legs."""

    def __init__(self, trees: ShortestPathTrees) -> None:
        self.trees, self.matrix, self._between = trees, trees.matrix(), cache(trees.path_between)

    def of(self, spots: Spots, stops: Ints) -> Walks:
        """A walk for each of `stops`, row by row. It is empty once the route has ended or is cut off."""
        edges: list[int] = []
        shares: list[float] = []
        first = [0]
        for edge, fraction, route in zip(
            spots.edge.tolist(), spots.fraction.tolist(), stops.tolist(), strict=True
        ):
            path = self.trees.path_from([edge], [fraction], route[0]) if route[0] >= 0 else None
            for stop, onward in zip(route, [*route[1:], -1], strict=True):
                if path:
                    edges += path.edges
                    shares += path.shares
                first.append(len(edges))
                path = self._between(stop, onward) if path and onward >= 0 else None
        return Walks(np.array(edges, np.int64), np.array(shares), np.array(first))
