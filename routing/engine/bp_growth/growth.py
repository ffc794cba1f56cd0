"""The paper's exhaustive method: BP-Growth, batch pruning and RouteOnline."""

from collections.abc import Iterator
from itertools import islice
from typing import Literal

import numpy as np

from msr_core.arrays import Floats
from routing.engine.bp_growth.footprint import check_fits, last_stops
from routing.engine.bp_growth.layers import Layers
from routing.engine.candidates import Candidates, candidates_of, costs_from
from routing.engine.clock import Clock
from routing.engine.problem import MAX_TIES, TOLERANCE, Rules, Solution, Stops, solution_of

Grouping = Literal["all", "length", "source"]
"""Among which routes a best one is wanted: all of them, those of each length, or those from each source."""


def grow(rules: Rules) -> dict[int, Candidates]:
    """The offline stage: for each length, candidates that are exact for every start and every limit."""
    check_fits(rules)
    found: dict[int, list[np.ndarray]] = {length: [] for length in rules.lengths}
    for last in last_stops(rules):
        layers = Layers(rules, last, Clock())
        for length in layers.grow():
            found[length].append(layers.pruned())
    return {length: candidates_of(rules, np.concatenate(routes)) for length, routes in found.items()}


def solve_by_growth(rules: Rules, start: Floats, grouping: Grouping, clock: Clock) -> dict[int, Solution]:
    """Both stages for one start: the best of each group, by length or source. May raise `OutOfTime`.

    RouteOnline over the pruned candidates gives the least cost. Pruning drops ties, so they are then recovered.
    """
    check_fits(rules)
    points = len(start)
    best = np.full(points + 1, np.inf)
    tied: dict[int, list[tuple[float, Stops]]] = {}
    for last in last_stops(rules):
        layers = Layers(rules, last, clock)
        seeds: dict[int, list[tuple[float, Stops]]] = {}
        for length in layers.grow():
            groups = (
                np.arange(points) if grouping == "source" else np.full(points, length * (grouping != "all"))
            )
            routes = layers.pruned()
            costs = costs_from(rules, routes, start)
            np.minimum.at(best, groups[routes[:, 0]], costs)
            ceilings = best[groups] * (1 + TOLERANCE)
            if (costs <= ceilings[routes[:, 0]]).any():
                routes = layers.within(start, ceilings)
                for cost, route in zip(
                    costs_from(rules, routes, start).tolist(), routes.tolist(), strict=True
                ):
                    seeds.setdefault(int(groups[route[0]]), []).append((cost, tuple(route)))
        for group, sequences in seeds.items():
            ceiling = best[group] * (1 + TOLERANCE)
            orders = (
                order
                for cost, route in sequences
                if cost <= ceiling
                for order in _tied_orders(layers, start, ceiling, cost, route)
            )
            tied.setdefault(group, []).extend(islice(orders, MAX_TIES))
    return {
        group: solution_of(
            float(best[group]), [route for cost, route in each if cost <= best[group] * (1 + TOLERANCE)]
        )
        for group, each in sorted(tied.items())
    }


def _tied_orders(
    layers: Layers, start: Floats, ceiling: float, cost: float, route: Stops, settled: int = 1
) -> Iterator[tuple[float, Stops]]:
    """This route, and the other orders within the ceiling that begin with its first `settled` stops."""
    yield cost, route
    end = len(route) - len(layers.ending)
    for place in range(settled, end - 1):
        orders = layers.best_orders(route[place:end])
        routes = np.hstack([np.tile(np.array(route[:place], np.int32), (len(orders), 1)), orders])
        for other_cost, other in zip(
            costs_from(layers.rules, routes, start).tolist(), routes.tolist(), strict=True
        ):
            if other_cost <= ceiling and other[place] != route[place]:
                yield from _tied_orders(layers, start, ceiling, other_cost, tuple(other), place + 1)
