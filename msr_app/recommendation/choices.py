"""What a driver can do where the best route is poor: join a queue, or drive to where the fares are.

Each choice is given the expected time until a fare. A try that can fail is taken to be repeated, so that time
is the drive there, plus the expected length of one try over its probability of success.
"""

from collections.abc import Sequence

import numpy as np

from msr_app.model.city import City, edge_hazard, edge_seconds, kept
from msr_app.recommendation.avoiding import Avoidance
from msr_app.recommendation.problems import HourlyQuery, stored_trees, trees_of
from msr_app.recommendation.query import make_query
from msr_app.recommendation.results import Choice
from msr_app.recommendation.routes import itinerary, walks_of
from msr_app.units import format_seconds
from msr_core.arrays import Floats, least_of_each
from msr_core.slots import WEEK_HOURS
from routing.cruising.scoring import score_walks
from routing.roads.paths.path import Spots

POOR = 0.5
"""A route is poor if fewer cabs than this find a fare on it, with every street counted."""
POOR_AT_STOPS = 0.25
"""The same where only its stops can be counted, at which about half of a route's fares begin."""
# The waits at which a queue's probability is looked up. Hardly any cab stands for longer.
_WAITS_S = np.linspace(0, 7200, 49)
# A place is a queue if this share of the cabs that wait there get a fare in that time.
_QUEUE_SUCCESS = 0.8
# The points that are soonest by a rough pace have their paths measured.
_ROUGH_MPS, _MEASURED = 10.0, 3


def choices_from(
    city: City, week_hour: int, edges: Sequence[int], fractions: Sequence[float], avoid: Avoidance
) -> tuple[Choice, ...]:
    """The best queue and the best place to cruise, soonest first, for a cab at either of its spots."""
    trees = trees_of(city, week_hour, "distance", avoid) if avoid.edges else stored_trees(city, week_hour)
    rough_s = trees.costs_from(Spots(np.array([edges]), np.array([fractions])))[0] / _ROUGH_MPS
    seconds, discs, choices = edge_seconds(city, week_hour), city.point_set.discs, []
    for kind, there_s in (("queue", _queue_s(city, week_hour)), ("drive", _search_s(city, week_hour))):
        found = []
        for point in np.argsort(rough_s + there_s)[:_MEASURED].tolist():
            if np.isfinite(there_s[point]) and (path := trees.path_from(edges, fractions, point)):
                place = city.names[point], discs.lat.item(point), discs.lon.item(point)
                drive_m, drive_s = path.total(city.network.length_m), path.total(seconds)
                found.append(Choice(kind, point, *place, drive_m, drive_s, drive_s + there_s.item(point)))
        choices += sorted(found, key=lambda choice: choice.expected_s)[:1]
    choices.sort(key=lambda choice: choice.expected_s)
    # A queue that is both farther and slower than cruising is no choice.
    return tuple(
        each
        for each in choices
        if each is choices[0] or each.kind == "drive" or each.drive_s < choices[0].drive_s
    )


def poor_route_warning(probability: float | None, choices: Sequence[Choice]) -> str:
    """Say that the best route is poor, or with no probability that there is none, and what else a driver can do."""
    options = "; or ".join(
        f"{'join the queue at' if each.kind == 'queue' else 'drive to the fares around'} {each.name} "
        f"(#{each.id}, {format_seconds(each.drive_s)} away), with a fare in about {each.expected_s / 60:.0f} min"
        for each in choices
    )
    poor = (
        ""
        if probability is None
        else f"The best route is poor: {probability:.0%} of cabs find a fare on it. "
    )
    return poor + (f"You could {options}." if options else "No place does better at this hour.")


@kept(WEEK_HOURS)
def _queue_s(city: City, week_hour: int) -> Floats:
    """By point: the expected wait for a fare, or infinity where there is no queue."""
    still = 1 - np.array([city.point_set.waiting.chances(week_hour, wait_s) for wait_s in _WAITS_S])
    expected_s = np.trapezoid(still, _WAITS_S, axis=0) / np.maximum(1 - still[-1], _QUEUE_SUCCESS)
    return np.where(city.point_set.fed_by_queue & (1 - still[-1] >= _QUEUE_SUCCESS), expected_s, np.inf)


@kept(WEEK_HOURS)
def _search_s(city: City, week_hour: int) -> Floats:
    """By point: the expected time until a fare, on the best route that starts there."""
    asked, goals, stored = (
        HourlyQuery(city, make_query(city, {}), week_hour),
        city.shortest.goals,
        city.candidates[week_hour],
    )
    best = stored.stops[least_of_each(stored.stops[:, 0], stored.base_costs(stored.max_limit))]
    routes = (tuple(stop for stop in route if stop >= 0) for route in best.tolist())
    planned = (
        itinerary(asked, [goals.edge.item(each[0])], [goals.fraction.item(each[0])], each) for each in routes
    )
    driven = [each for each in planned if each and len(each.stops) > 1]
    search_s = np.full(len(city.names), np.inf)
    if not driven:
        return search_s
    duration_s = np.array([sum(stop.leg_s for stop in each.stops) for each in driven])
    if (hazard := edge_hazard(city, week_hour)) is None:
        empty = [np.cumprod([1 - stop.probability for stop in each.stops]) for each in driven]
        tried_s = np.array(
            [
                still[:-1] @ [stop.leg_s for stop in each.stops[1:]]
                for still, each in zip(empty, driven, strict=True)
            ]
        )
        found = 1 - np.array([still[-1] for still in empty])
    else:
        scores = score_walks(walks_of(driven), hazard, edge_seconds(city, week_hour), duration_s.max())
        found = scores.probability
        tried_s = scores.cost - (1 - found) * (duration_s.max() - duration_s)
    # A cab that found nobody must first get back to the start, which takes about as long again.
    expected_s = (tried_s + (1 - found) * duration_s) / np.maximum(found, 1e-9)
    search_s[[each.stops[0].id for each in driven]] = np.where(found > 0, expected_s, np.inf)
    return search_s
