"""Dress the engine's solutions as routes: names, legs and probabilities."""

import math
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, groupby, pairwise, repeat
from typing import NamedTuple

import numpy as np

from msr_app.model.city import City, edge_hazard, edge_seconds, kept
from msr_app.recommendation.navigation import links_through
from msr_app.recommendation.problems import HourlyQuery
from msr_app.recommendation.query import Query
from msr_app.recommendation.results import Route, Stop
from msr_app.recommendation.strategies import Assignment
from msr_app.situation.starts import Cabs
from msr_app.units import Location
from msr_core.slots import SLOT_OF_WEEK_HOUR
from msr_core.threads import batches
from routing.cruising.scoring import Walks, score_parts
from routing.roads.paths.path import Path
from routing.roads.paths.trees import ShortestPathTrees

# So many routes' parts stay in the processor's cache.
_SCORED_AT_ONCE = 200


class Itinerary(NamedTuple):
    """Stops, and the parts of edges that lead through them."""

    stops: tuple[Stop, ...]
    edges: "array[int]"
    shares: "array[float]"


class Planned(NamedTuple):
    """A route that is yet to be described."""

    row: int
    assignment: Assignment
    itinerary: Itinerary


def itinerary(
    asked: HourlyQuery, edges: Sequence[int], fractions: Sequence[float], points: tuple[int, ...]
) -> Itinerary | None:
    """From either of a cab's spots through some points, or `None` where one of them is cut off."""
    city, trees, week_hour = asked.city, asked.trees, asked.week_hour
    first = trees.path_from(edges, fractions, points[0])
    later = (_stored_legs if asked.is_stored else _legs)(city, trees, week_hour, points)
    if not (first and later):
        return None
    stops = (_stop(city, week_hour, points[0], first), *later.stops)
    return Itinerary(stops, array("q", first.edges) + later.edges, array("d", first.shares) + later.shares)


def _legs(city: City, trees: ShortestPathTrees, week_hour: int, points: tuple[int, ...]) -> Itinerary | None:
    stops, edges, shares = [], array("q"), array("d")
    for before, point in pairwise(points):
        if not (path := trees.path_between(before, point)):
            return None
        stops.append(_stop(city, week_hour, point, path))
        edges.fromlist(path.edges)
        shares.fromlist(path.shares)
    return Itinerary(tuple(stops), edges, shares)


# Routes from different starts share most of their later stops. Other trees than the model's own must not be held.
_stored_legs = kept(30_000)(_legs)


def _stop(city: City, week_hour: int, point: int, path: Path) -> Stop:
    points = city.point_set
    return Stop(
        point,
        city.names[point],
        points.discs.lat.item(point),
        points.discs.lon.item(point),
        points.probability.item(week_hour, point),
        path.total(city.network.length_m),
        path.total(edge_seconds(city, week_hour)),
        points.fallback(SLOT_OF_WEEK_HOUR.item(week_hour), point),
    )


def walks_of(itineraries: Sequence[Itinerary]) -> Walks:
    """Their parts of edges, in the form that is scored."""
    return Walks(
        np.frombuffer(bytearray().join([each.edges for each in itineraries]), np.int64),
        np.frombuffer(bytearray().join([each.shares for each in itineraries])),
        np.array([0, *accumulate([len(each.edges) for each in itineraries])]),
    )


def describe_routes(
    city: City, query: Query, cabs: Cabs, week_hours: Sequence[int], planned: Sequence[Planned]
) -> Iterator[Route]:
    """The routes, with their estimates along the streets, which are worked out for many at once."""
    for part in batches(len(planned), _SCORED_AT_ONCE):
        some = planned[part]
        estimates: Iterable[tuple[float, float] | None] = repeat(None)
        if city.block_rates is not None:
            walks, hazards, costs, end = walks_of([each.itinerary for each in some]), [], [], 0
            for hour, same in groupby(some, lambda each: week_hours[each.row]):
                edges = walks.edge[end : (end := end + sum([len(each.itinerary.edges) for each in same]))]
                hazard = edge_hazard(city, hour)
                assert hazard is not None
                hazards.append(hazard[edges])
                costs.append(
                    (city.network.length_m if query.unit == "m" else edge_seconds(city, hour))[edges]
                )
            scores = score_parts(walks, np.concatenate(hazards), np.concatenate(costs), query.limit)
            estimates = zip(scores.cost.tolist(), scores.probability.tolist(), strict=True)
        for (row, assignment, driven), estimate in zip(some, estimates, strict=False):
            yield _route(query, assignment, driven, cabs.place(row), estimate)


def _route(
    query: Query,
    assignment: Assignment,
    driven: Itinerary,
    origin: Location,
    streets: tuple[float, float] | None,
) -> Route:
    (cab, solution, rules, is_kept), stops = assignment, driven.stops
    if rules and query.strategy == "coordinated":
        stops = tuple(replace(stop, probability=float(rules.probabilities[stop.id])) for stop in stops)
    waiting = float(rules.wait_probabilities[solution.stops[-1]]) if rules else 0.0
    spent = query.wait_s + sum(
        [stop.leg_m for stop in stops] if query.unit == "m" else [stop.leg_s for stop in stops]
    )
    street_cost = street_probability = None
    if streets:
        waited = (1 - streets[1]) * waiting
        # The last digits depend on which other routes were scored with this one.
        street_cost = round(streets[0] - waited * max(query.limit - spent, 0), 2)
        street_probability = round(streets[1] + waited, 5)
    return Route(
        cost=solution.cost,
        unit=query.unit,
        pickup_probability=1 - math.prod([1 - stop.probability for stop in stops]) * (1 - waiting),
        optimal=solution.optimal,
        lower_bound=solution.lower_bound,
        # The engine adds up legs that are stored in single precision.
        within_limit=spent <= query.limit * (1 + 1e-6),
        cab=cab,
        wait_s=query.wait_s,
        wait_probability=waiting,
        stops=stops,
        street_cost=street_cost,
        street_pickup_probability=street_probability,
        kept=is_kept,
        navigation=links_through(origin, [(stop.lat, stop.lon) for stop in stops]),
    )
