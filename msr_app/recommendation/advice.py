"""Answer drivers: from places and times to routes, with what they should be warned of."""

from itertools import pairwise

import numpy as np

from msr_app.model.city import City
from msr_app.recommendation.avoiding import parse_avoid
from msr_app.recommendation.choices import POOR, POOR_AT_STOPS, choices_from, poor_route_warning
from msr_app.recommendation.fleet import Cab, Dispatcher, Fleet, dispatcher_for
from msr_app.recommendation.problems import HourlyQuery, stored_trees, trees_of
from msr_app.recommendation.query import Options, make_query
from msr_app.recommendation.results import Choice, Leg, Recommendation, Route
from msr_app.recommendation.routes import describe_routes, itinerary
from msr_app.recommendation.starts import CUT_OFF, Cabs, locate_cabs
from msr_app.recommendation.warnings import route_warnings, slot_cautions, wait_warnings
from msr_core.errors import MsrError
from msr_core.slots import slot_name, slot_of, week_hour_name
from routing.engine.problem import Problem
from routing.roads.paths.path import Spots


def advise(city: City, cabs: Cabs, options: Options, fleet: Fleet | None) -> list[Recommendation]:
    """A recommendation for each row, in order."""
    query = make_query(city, options, in_fleet=fleet is not None)
    dispatcher = dispatcher_for(fleet, query.strategy, cabs.cab_ids)
    starts = locate_cabs(city, cabs, query.avoid)
    # A fleet remembers whom it sent where, so its cabs are taken in the order of their times.
    times_s = [moment.timestamp() for moment in cabs.moments] if dispatcher else []
    routes: list[tuple[Route, ...]] = [()] * len(cabs.places)
    choices: list[tuple[Choice, ...]] = [()] * len(cabs.places)
    for week_hour, rows in starts.runs(times_s):
        asked = HourlyQuery(city, query, week_hour, in_fleet=dispatcher is not None)
        spots = starts.spots.take(np.array(rows))
        shared = (
            *query.warnings,
            *wait_warnings(city, query),
            *slot_cautions(city, slot_of(cabs.moments[rows[0]])),
        )
        found = _routes(asked, spots, dispatcher, [cabs.cab(row) for row in rows])
        for at, (row, (nearest, routes[row])) in enumerate(zip(rows, found, strict=True)):
            said = route_warnings(query, routes[row], nearest)
            best = max(map(_probability, routes[row]), default=None)
            if (best is None or best[0] < best[1]) and query.destination is None and CUT_OFF not in said:
                choices[row] = choices_from(
                    city, week_hour, spots.edge[at].tolist(), spots.fraction[at].tolist(), query.avoid
                )
                said += (poor_route_warning(best[0] if best else None, choices[row]),)
            starts.warnings[row] = (*shared, *starts.warnings[row], *said)
    if dispatcher:
        dispatcher.withdraw_all(
            cab_id for cab_id, found in zip(cabs.cab_ids, routes, strict=True) if not found
        )
    terms = (query.cost, query.limit, query.strategy, city.info.estimated)
    return [
        Recommendation(
            *(
                lat,
                lon,
                moment,
                slot_name(slot_of(moment)),
                *terms,
                routes[row],
                starts.warnings[row],
                cabs.cab_ids[row],
            ),
            hour=week_hour_name(starts.week_hours[row]),
            heading=cabs.headings[row],
            avoid=query.avoid.areas,
            choices=choices[row],
        )
        for row, ((lat, lon), moment) in enumerate(zip(cabs.places.tolist(), cabs.moments, strict=True))
    ]


def _probability(route: Route) -> tuple[float, float]:
    """The best estimate of a route's probability, and the least that is not poor."""
    streets = route.street_pickup_probability
    return (route.pickup_probability, POOR_AT_STOPS) if streets is None else (streets, POOR)


def _routes(
    asked: HourlyQuery, spots: Spots, fleet: Dispatcher | None, cabs: list[Cab]
) -> list[tuple[float, tuple[Route, ...]]]:
    """For each start, the cost of its nearest point, and its routes."""
    query, costs = asked.query, asked.trees.costs_from(spots)
    nearest, edges, fractions = costs.min(axis=1).tolist(), spots.edge.tolist(), spots.fraction.tolist()
    near = [at for at, cost in enumerate(nearest) if cost < query.limit - query.wait_s]
    if len(near) < len(nearest):
        spots, costs = spots.take(np.array(near, np.int64)), costs[near]
    if fleet:
        plans = [asked.dispatch(fleet, start, cabs[at]) for at, start in zip(near, costs, strict=True)]
    else:
        plans = asked.solve(spots, costs) if near else []
    driven = [
        (at, (each, legs, cabs[at].place))
        for at, plan in zip(near, plans, strict=True)
        for each in plan
        if (legs := itinerary(asked, edges[at], fractions[at], each.solution.stops))
    ]
    routes: list[list[Route]] = [[] for _ in nearest]
    for (at, _), route in zip(driven, describe_routes(asked, [plan for _, plan in driven]), strict=True):
        routes[at].append(route)
    return list(zip(nearest, map(tuple, routes), strict=True))


def legs_of(city: City, advice: Recommendation, route: Route) -> list[Leg]:
    """The path along the roads to each stop of a route."""
    avoid = parse_avoid(city, advice.avoid)
    starts = locate_cabs(
        city, Cabs(np.array([[advice.lat, advice.lon]]), [advice.time], [None], [advice.heading]), avoid
    )
    hour, stops = starts.week_hours[0], [stop.id for stop in route.stops]
    plain = advice.objective == "distance" and not avoid.edges
    trees = stored_trees(city, hour) if plain else trees_of(city, hour, advice.objective, avoid)
    paths = [trees.path_from(starts.spots.edge[0].tolist(), starts.spots.fraction[0].tolist(), stops[0])]
    paths += [trees.path_between(*pair) for pair in pairwise(stops)]
    if not all(paths):
        raise MsrError(
            "That route cannot be driven from that start. Give one of the recommendation's own routes."
        )
    return [Leg(tuple(path.line(city.network)), tuple(path.streets(city.network))) for path in paths if path]


def problem_at(city: City, cab: Cabs, options: Options) -> Problem:
    """The bare problem of one cab."""
    query = make_query(city, options)
    starts = locate_cabs(city, cab, query.avoid)
    if not starts.rows:
        raise MsrError(CUT_OFF)
    hour = starts.week_hours[0]
    costs = trees_of(city, hour, query.cost, query.avoid).costs_from(starts.spots)
    return Problem.from_rules(HourlyQuery(city, query, hour).rules, costs[0])
