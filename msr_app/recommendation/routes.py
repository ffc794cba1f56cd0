"""Dress the engine's solutions as routes: names, legs and probabilities."""

import math
from dataclasses import replace
from itertools import pairwise

from msr_app.model.city import City, edge_seconds, kept
from msr_app.recommendation.fleet import Assignment
from msr_app.recommendation.problems import SlotQuery, trees_of
from msr_app.recommendation.results import Route, Stop
from msr_app.results import Cost
from routing.roads.paths.trees import Path


def describe_route(asked: SlotQuery, edge: int, fraction: float, assignment: Assignment) -> Route:
    """The route of a cab that starts at a spot on an edge."""
    city, query, (cab, solution, rules) = asked.city, asked.query, assignment
    first = _stop(
        city, asked.slot, solution.stops[0], asked.trees.path_from(edge, fraction, solution.stops[0])
    )
    stops = (first, *_later_stops(city, asked.slot, query.cost, solution.stops))
    if query.strategy == "coordinated":
        stops = tuple(replace(stop, probability=float(rules.probabilities[stop.id])) for stop in stops)
    waiting = float(rules.wait_probabilities[solution.stops[-1]])
    spent = sum([stop.leg_m for stop in stops] if query.unit == "m" else [stop.leg_s for stop in stops])
    return Route(
        cost=solution.cost,
        unit=query.unit,
        pickup_probability=1 - math.prod([1 - stop.probability for stop in stops]) * (1 - waiting),
        optimal=solution.optimal,
        lower_bound=solution.lower_bound,
        within_limit=spent + query.wait_s <= query.limit,
        cab=cab,
        wait_s=query.wait_s,
        wait_probability=waiting,
        stops=stops,
    )


# Routes from different starts share most of their later stops.
@kept(20_000)
def _later_stops(city: City, slot: int, cost: Cost, stops: tuple[int, ...]) -> tuple[Stop, ...]:
    trees = trees_of(city, slot, cost)
    return tuple(_stop(city, slot, at, trees.path_between(before, at)) for before, at in pairwise(stops))


def _stop(city: City, slot: int, point: int, path: Path) -> Stop:
    points = city.point_set
    return Stop(
        point,
        city.names[point],
        points.discs.lat.item(point),
        points.discs.lon.item(point),
        points.probability.item(slot, point),
        path.total(city.network.length_m),
        path.total(edge_seconds(city, slot)),
        points.fallback(slot, point),
    )
