"""What a driver can do where the best route is poor: join a queue, or drive to where the fares are.

Each choice is given the expected time until a fare. A try that can fail is taken to be repeated, so that time
is the drive there, plus the expected length of one try over its probability of success.
"""

import math
from collections.abc import Sequence

import numpy as np

from msr_app.model.city import City, edge_hazard, edge_seconds, kept
from msr_app.recommendation.problems import HourlyQuery, stored_trees, trees_of
from msr_app.recommendation.query import default_query
from msr_app.recommendation.results import Choice
from msr_app.recommendation.routes import itinerary, walks_of
from msr_app.situation.avoiding import Avoidance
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
_WAITS_S = np.linspace(0, 7200, 13)
# A queue in which fewer cabs than this get a fare in that time is closed for the night.
_QUEUE_SUCCESS = 0.3
# The points that are soonest by these rough paces have their times worked out. The second is for the expected
# metres of a route, of which the hails between its stops save about half.
_ROUGH_MPS, _ROUGH_S_PER_M, _MEASURED = 10.0, 0.1, 4


def choices_from(
    city: City, week_hour: int, edges: Sequence[int], fractions: Sequence[float], avoid: Avoidance
) -> tuple[Choice, ...]:
    """The best queue and the best place to cruise, soonest first, for a cab at either of its spots."""
    trees = trees_of(city, week_hour, "distance", avoid) if avoid.edges else stored_trees(city, week_hour)
    rough_s = trees.costs_from(Spots(np.array([edges]), np.array([fractions])))[0] / _ROUGH_MPS
    seconds, discs, choices = edge_seconds(city, week_hour), city.point_set.discs, []
    queue_s, cruising = _queue_s(city, week_hour), _best_routes(city, week_hour)[1]
    for kind, about_s in (("queue", queue_s), ("drive", cruising * _ROUGH_S_PER_M)):
        found = []
        for point in np.argsort(rough_s + about_s)[:_MEASURED].tolist():
            there_s = queue_s.item(point) if kind == "queue" else _search_s(city, week_hour, point)
            if there_s < math.inf and (path := trees.path_from(edges, fractions, point)):
                place = city.names[point], discs.lat.item(point), discs.lon.item(point)
                drive_m, drive_s = path.total(city.network.length_m), path.total(seconds)
                found.append(Choice(kind, point, *place, drive_m, drive_s, drive_s + there_s))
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
def _best_routes(city: City, week_hour: int) -> tuple[dict[int, int], Floats]:
    """By point: the row of the best stored candidate that starts there, and its expected metres for each fare."""
    stored, costs = city.candidates[week_hour], np.full(len(city.names), np.inf)
    base = stored.base_costs(stored.max_limit)
    rows = least_of_each(stored.stops[:, 0], base)
    costs[stored.stops[rows, 0]] = base[rows] / np.maximum(stored.pe[rows], 1e-9)
    return dict(zip(stored.stops[rows, 0].tolist(), rows.tolist(), strict=True)), costs


@kept(10_000)
def _search_s(city: City, week_hour: int, point: int) -> float:
    """The expected time until a fare, on the best route that starts at a point."""
    goals, row = city.shortest.goals, _best_routes(city, week_hour)[0].get(point)
    points = (
        ()
        if row is None
        else tuple(each for each in city.candidates[week_hour].stops[row].tolist() if each >= 0)
    )
    asked = HourlyQuery(city, default_query(city), week_hour)
    if len(points) < 2 or not (
        driven := itinerary(asked, [goals.edge.item(point)], [goals.fraction.item(point)], points)
    ):
        return math.inf
    legs_s = [stop.leg_s for stop in driven.stops[1:]]
    if (hazard := edge_hazard(city, week_hour)) is None:
        empty = np.cumprod([1 - stop.probability for stop in driven.stops])
        tried_s, found = float(empty[:-1] @ legs_s), float(1 - empty[-1])
    else:
        scores = score_walks(walks_of([driven]), hazard, edge_seconds(city, week_hour), sum(legs_s))
        tried_s, found = scores.cost.item(), scores.probability.item()
    # A cab that found nobody must first get back to the start, which takes about as long again.
    return (tried_s + (1 - found) * sum(legs_s)) / found if found > 0 else math.inf
