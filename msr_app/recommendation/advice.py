"""Answer drivers: from places and times to routes, with what they should be warned of."""

from itertools import pairwise

import numpy as np

from msr_app.fleet.dispatcher import Dispatcher, Fleet, dispatcher_for
from msr_app.model.city import City, kept
from msr_app.recommendation.choices import POOR, POOR_AT_STOPS, choices_from, poor_route_warning
from msr_app.recommendation.problems import HourlyQuery, stored_trees, trees_of
from msr_app.recommendation.query import Options, default_query, make_query
from msr_app.recommendation.results import Choice, Leg, Recommendation, Route
from msr_app.recommendation.routes import Planned, describe_routes, itinerary
from msr_app.recommendation.warnings import route_warnings, slot_cautions, wait_warnings
from msr_app.situation.avoiding import parse_avoid
from msr_app.situation.starts import CUT_OFF, Cabs, locate_cabs
from msr_core.errors import MsrError
from msr_core.slots import SLOT_OF_WEEK_HOUR, slot_name, week_hour_name
from routing.engine.problem import Problem
from routing.roads.paths.path import Path, Spots


def advise(city: City, cabs: Cabs, options: Options, fleet: Fleet | None) -> list[Recommendation]:
    """A recommendation for each row, in order."""
    query = make_query(city, options, in_fleet=fleet is not None) if options or fleet else default_query(city)
    dispatcher = dispatcher_for(fleet, query.strategy, cabs.cab_ids)
    starts = locate_cabs(city, cabs, query.avoid)
    # A fleet remembers whom it sent where, so its cabs are taken in the order of their times.
    times_s = [moment.timestamp() for moment in cabs.moments] if dispatcher else []
    planned, nearest = list[Planned](), dict[int, float]()
    for week_hour, rows in starts.runs(times_s):
        asked = HourlyQuery(city, query, week_hour, in_fleet=dispatcher is not None)
        planned += _plan(asked, cabs, rows, starts.spots.take(np.array(rows)), dispatcher, nearest)
    routes: list[list[Route]] = [[] for _ in cabs.moments]
    for each, route in zip(
        planned, describe_routes(city, query, cabs, starts.week_hours, planned), strict=True
    ):
        routes[each.row].append(route)
    if dispatcher:
        dispatcher.withdraw_all(
            cab_id for cab_id, found in zip(cabs.cab_ids, routes, strict=True) if not found
        )
    advice, shared = [], (*query.warnings, *wait_warnings(city, query))
    for row, found in enumerate(map(tuple, routes)):
        week_hour, warnings, choices = starts.week_hours[row], starts.warnings[row], tuple[Choice, ...]()
        slot = SLOT_OF_WEEK_HOUR.item(week_hour)
        if row in nearest:
            warnings = (
                *shared,
                *slot_cautions(city, slot),
                *warnings,
                *route_warnings(query, found, nearest[row]),
            )
            best = max(map(_probability, found), default=None)
            if (best is None or best[0] < best[1]) and query.destination is None and CUT_OFF not in warnings:
                spots = starts.spots.edge[row].tolist(), starts.spots.fraction[row].tolist()
                choices = choices_from(city, week_hour, *spots, query.avoid)
                warnings += (poor_route_warning(best[0] if best else None, choices),)
        request = (
            *cabs.place(row),
            cabs.moments[row],
            slot_name(slot),
            query.cost,
            query.limit,
            query.strategy,
        )
        situation = (cabs.cab_ids[row], week_hour_name(week_hour), cabs.headings[row], query.avoid.areas)
        advice.append(Recommendation(*request, city.info.estimated, found, warnings, *situation, choices))
    return advice


def _probability(route: Route) -> tuple[float, float]:
    """The best estimate of a route's probability, and the least that is not poor."""
    streets = route.street_pickup_probability
    return (route.pickup_probability, POOR_AT_STOPS) if streets is None else (streets, POOR)


def _plan(
    asked: HourlyQuery,
    cabs: Cabs,
    rows: list[int],
    spots: Spots,
    fleet: Dispatcher | None,
    nearest: dict[int, float],
) -> list[Planned]:
    """The routes of some rows from their spots. The cost of each row's nearest point goes into `nearest`."""
    query, costs = asked.query, asked.trees.costs_from(spots)
    nearest.update(zip(rows, costs.min(axis=1).tolist(), strict=True))
    near = [at for at, row in enumerate(rows) if nearest[row] < query.limit - query.wait_s]
    if len(near) < len(rows):
        rows, spots, costs = [rows[at] for at in near], spots.take(np.array(near, np.int64)), costs[near]
    if fleet:
        plans = [asked.dispatch(fleet, start, cabs.cab(row)) for row, start in zip(rows, costs, strict=True)]
    else:
        plans = asked.solve(spots, costs) if rows else []
    return [
        Planned(row, each, legs)
        for row, plan, edges, fractions in zip(
            rows, plans, spots.edge.tolist(), spots.fraction.tolist(), strict=True
        )
        for each in plan
        if (legs := itinerary(asked, edges, fractions, each.solution.stops))
    ]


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
    return [_leg(city, tuple(path.edges), path.start, path.end) for path in paths if path]


# The routes of one answer share most of their legs.
@kept(4096)
def _leg(city: City, edges: tuple[int, ...], start: float, end: float) -> Leg:
    path = Path(list(edges), start, end)
    return Leg(tuple(path.line(city.network)), tuple(path.streets(city.network)))


def problem_at(city: City, cab: Cabs, options: Options) -> Problem:
    """The bare problem of one cab."""
    query = make_query(city, options)
    starts = locate_cabs(city, cab, query.avoid)
    if not starts.rows:
        raise MsrError(CUT_OFF)
    hour = starts.week_hours[0]
    costs = trees_of(city, hour, query.cost, query.avoid).costs_from(starts.spots)
    return Problem.from_rules(HourlyQuery(city, query, hour).rules, costs[0])
