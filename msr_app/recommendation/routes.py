"""Dress the engine's solutions as routes: names, legs and chances."""

from itertools import pairwise

import numpy as np

from msr_app.recommendation.fleet import Assignment
from msr_app.recommendation.results import Route, Stop
from msr_app.recommendation.solutions import SlotQuery
from routing.roads.locate.snapping import Snaps


def describe_routes(asked: SlotQuery, snaps: Snaps, plans: list[list[Assignment]]) -> list[tuple[Route, ...]]:
    """The routes of each plan, which starts at the snap of the same row."""
    if not plans:
        return []
    model, query, slot = asked.model, asked.query, asked.slot
    ways = model.planner.ways(slot, query.cost)
    measures = (model.network.length_m, model.planner.edge_seconds(slot))
    rows = np.repeat(np.arange(len(plans)), [len(plan) for plan in plans])
    every = [each.solution.stops for plan in plans for each in plan]
    starts, firsts = snaps.take(rows), np.array([stops[0] for stops in every])
    first_legs = zip(*(ways.along(starts, firsts, per_edge).tolist() for per_edge in measures), strict=True)
    pairs = list({pair for stops in set(every) for pair in pairwise(stops)})
    sources, targets = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    lengths = (ways.between(sources, targets, per_edge).tolist() for per_edge in measures)
    legs: dict[tuple[int, int], tuple[float, float]] = dict(
        zip(pairs, zip(*lengths, strict=True), strict=True)
    )

    points = model.point_set
    used = {point for stops in set(every) for point in stops}
    places = {
        at: (at, model.names[at], float(points.discs.lat[at]), float(points.discs.lon[at])) for at in used
    }
    fallbacks = {at: points.fallback(slot, at) for at in used}
    # Routes of a batch share most of their later stops, and those are made once.
    tails: dict[tuple[int, tuple[int, ...]], tuple[tuple[Stop, ...], float, float]] = {}

    def tail(each: Assignment) -> tuple[tuple[Stop, ...], float, float]:
        """The stops after the first, their cost, and the chance of no fare at any stop."""
        stops, chances = each.solution.stops, each.terms.probabilities
        if (key := (id(chances), stops)) not in tails:
            later = tuple(
                Stop(*places[at], float(chances[at]), *legs[before, at], fallbacks[at])
                for before, at in pairwise(stops)
            )
            spent = sum(stop.leg_m if query.unit == "m" else stop.leg_s for stop in later)
            tails[key] = later, spent, float(np.prod(1 - chances[list(stops)]))
        return tails[key]

    def route(each: Assignment) -> Route:
        cab, solution, terms = each
        (leg_m, leg_s), (later, spent, missed), at = next(first_legs), tail(each), solution.stops[0]
        waiting = float(terms.wait.probabilities[solution.stops[-1]]) if terms.wait else 0.0
        return Route(
            cost=solution.cost,
            unit=query.unit,
            pickup_probability=1 - missed * (1 - waiting),
            optimal=solution.optimal,
            lower_bound=solution.lower_bound,
            within_limit=(leg_m if query.unit == "m" else leg_s) + spent + query.wait_s <= query.limit,
            cab=cab,
            wait_s=query.wait_s,
            wait_probability=waiting,
            stops=(Stop(*places[at], float(terms.probabilities[at]), leg_m, leg_s, fallbacks[at]), *later),
        )

    return [tuple(map(route, plan)) for plan in plans]
