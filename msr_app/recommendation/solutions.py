"""Choose how the engine answers a query: from stored candidates, by search, or for a fleet."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from msr_app.recommendation.fleet import Assignment, Fleet, Request
from msr_app.recommendation.planning import Terms
from msr_app.recommendation.query import DEFAULT_LIMIT_M, DEFAULT_MAX_STOPS, Query
from msr_core.arrays import Floats
from routing.engine.problem import Solution

if TYPE_CHECKING:
    from msr_app.api import Model


@dataclass(frozen=True, eq=False)
class SlotQuery:
    """A query in one time slot of a model."""

    model: Model
    query: Query
    slot: int
    destination: int | None

    def terms(self, stops: tuple[int, int] | None = None) -> Terms:
        """The problem, but for its start."""
        query = self.query
        stops = stops or (query.min_stops, query.max_stops)
        return self.model.planner.terms(
            self.slot, query.cost, query.limit, stops, query.wait_s, self.destination
        )

    def solve(self, starts: Floats, times_s: list[float], fleet: Fleet | None) -> list[list[Assignment]]:
        """The routes from each start. With a fleet, the starts are taken in turn."""
        if not len(starts):
            return []
        query, terms = self.query, self.terms()
        if fleet is not None:
            plans = [self._dispatch(fleet, *asked) for asked in zip(starts, times_s, strict=True)]
        else:
            cabs = range(1, query.cabs + 1)
            plans = [
                [Assignment(cab, one, terms) for cab in cabs for one in found] for found in self._best(starts)
            ]
        return [[tied for each in plan for tied in _ties(each)] for plan in plans] if query.ties else plans

    @property
    def is_stored(self) -> bool:
        """Whether the model's offline candidates answer it."""
        query = self.query
        return (
            (query.cost, query.min_stops, self.destination) == ("distance", 1, None)
            and query.max_stops == min(DEFAULT_MAX_STOPS, len(self.model.point_set))
            and query.limit <= DEFAULT_LIMIT_M
            and not (query.ties or query.each_length)
        )

    def _best(self, starts: Floats) -> list[list[Solution]]:
        if self.is_stored:
            costs, routes = self.model.candidates[self.slot].best_many(starts, self.query.limit)
            stops = [
                tuple(route[:length])
                for route, length in zip(routes.tolist(), (routes >= 0).sum(axis=1).tolist(), strict=True)
            ]
            return [
                [Solution(cost, route, (route,), True, cost)]
                for cost, route in zip(costs.tolist(), stops, strict=True)
            ]
        searcher, budget_s = self.terms().searcher, self.query.budget_s
        if self.query.each_length:
            return [searcher.per_length(start, budget_s=budget_s()) for start in starts]
        return [[solution] for solution in searcher.best_many(starts, budget_s=budget_s(len(starts)))]

    def _dispatch(self, fleet: Fleet, start: Floats, time_s: float) -> list[Assignment]:
        query = self.query
        lengths = range(query.min_stops, query.max_stops + 1)
        alternatives = (
            [self.terms((stops, stops)) for stops in lengths] if query.each_length else [self.terms()]
        )
        request = Request(
            start=start,
            time_s=time_s,
            cabs=query.cabs,
            strategy=query.strategy,
            unit=query.unit,
            arrivals_per_s=self.model.point_set.arrivals_per_s[self.slot],
            deadline=time.monotonic() + query.budget_s(query.cabs),
        )
        return fleet.dispatch(alternatives, request)


def _ties(assignment: Assignment) -> list[Assignment]:
    best = assignment.solution
    others = [tuple(stops) for stops in best.ties if tuple(stops) != best.stops]
    return [assignment, *(assignment._replace(solution=replace(best, stops=stops)) for stops in others)]
