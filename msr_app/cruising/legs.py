"""The lines of a route of either kind: a leg to each stop, or one for each step."""

from dataclasses import replace
from itertools import pairwise
from typing import Any, TypeVar

from msr_app.cruising.results import AnyAdvice, AnyRoute, Cruise, CruiseRoute
from msr_app.model.city import City
from msr_app.recommendation.advice import legs_of
from msr_app.recommendation.results import Leg, Recommendation
from msr_core.errors import WrongTypeError
from routing.roads.network import RoadNetwork
from routing.roads.paths.path import Path

Advice = TypeVar("Advice", Recommendation, Cruise)


def route_legs(city: City, advice: AnyAdvice, route: AnyRoute) -> list[Leg]:
    """The legs of one of the routes of some advice."""
    if isinstance(route, CruiseRoute):
        return _step_legs(city.network, route)
    if isinstance(advice, Recommendation):
        return legs_of(city, advice, route)
    raise WrongTypeError(
        "This route through points is not one of that cruise's. Give the advice that holds it."
    )


def with_lines(city: City, advice: list[Advice], wanted: bool) -> list[Advice]:
    """The same advice, and if it is wanted the `line` of each route."""
    if not wanted:
        return advice
    return [
        replace(each, routes=tuple(_with_line(city, each, route) for route in each.routes)) for each in advice
    ]


def _with_line(city: City, advice: AnyAdvice, route: AnyRoute) -> Any:
    legs = route_legs(city, advice, route)
    return replace(route, line=(legs[0].line[0], *(bend for leg in legs for bend in leg.line[1:])))


def _step_legs(network: RoadNetwork, route: CruiseRoute) -> list[Leg]:
    """The line of each step."""
    (edges, start, end), firsts, _ = route.walk
    paths = (
        Path(edges[first:after], 0.0 if first else start, 1.0 if after < len(edges) else end)
        for first, after in pairwise([*firsts, len(edges)])
    )
    return [Leg(tuple(path.line(network)), tuple(path.streets(network))) for path in paths]
