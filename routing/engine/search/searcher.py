"""Exact search for the best route, at sizes where exhaustive growth cannot fit."""

import bisect
import copy
import math
import threading
from dataclasses import replace
from functools import cached_property

import numpy as np

from msr_core.arrays import Floats
from msr_core.threads import THREADS, batches
from routing.engine.checks import table, vector, whole
from routing.engine.clock import Budget, Clock, clock_of
from routing.engine.problem import ANY, TOLERANCE, Rules, Solution, Stops, make_rules, solution_of
from routing.engine.search.bounds import Bound
from routing.engine.search.driver import Found, first_pairs, first_stops, search
from routing.engine.search.local_search import complete, improve
from routing.engine.search.tables import Tables

_STARTS_PER_BLOCK = 32
# The tables of single lengths that a searcher keeps for its next start.
_MAX_KEPT_BYTES = 128 << 20

Bounds = tuple[Bound, Bound]
"""The tables of a route's cost and of its length."""


class Searcher:
    """Answers any number of starts under the same rules, with tables that they share. Threads may share it.

    With `rules.within_limit`, an answer is the best of the routes whose length and wait fit the limit. Only where
    there is none is it the best of all.

    `budget_s` holds for a whole call, or for all the calls that are given one `Clock`. When it runs out, a route
    is the best so far or a greedy one, with `optimal` false.
    """

    def __init__(self, rules: Rules) -> None:
        self.rules, self._points, self._tables = rules, len(rules.probabilities), Tables(rules)
        self._by_length: dict[int, Searcher] = {}
        self._lender: Searcher | None = None
        self._shortest: Searcher | None = None
        if rules.within_limit and (rules.min_stops > 1 or rules.destination != ANY):
            # With no passenger on the way and a certain one after the wait, a route costs its length and wait.
            never, always = np.zeros(self._points), np.ones(self._points)
            self._shortest = Searcher(
                rules._replace(probabilities=never, wait_probabilities=always, within_limit=False)
            )

    def best(self, start: Floats, *, budget_s: Budget = None) -> Solution:
        """The best route for a cab at these distances from the points."""
        start, clock = vector(start, "start", self._points), clock_of(budget_s)
        if (lender := self._lender) and (lent := lender._bounds(clock)):
            # The lender's least PE may be too high now. No PE is below the probability of the first stop.
            costs = lent[0]._replace(slope=np.tile(self.rules.probabilities, (len(lent[0].slope), 1)))
            cost, routes, floor = self._search((costs, lent[1]), start, clock.part(0), ())
            if routes and floor is None:
                return solution_of(cost, routes)
            self._lender = None
        return self._best(self._bounds(clock), start, clock)

    def with_probabilities(self, probabilities: Floats, wait_probabilities: Floats) -> "Searcher":
        """A searcher for the same rules with other probabilities, such as those that earlier cabs leave.

        Within the limit, lower probabilities make no route cheaper, so the old bound holds. `best` tries its
        first steps with that, and mostly needs no table of its own.
        """
        rules = self.rules._replace(
            probabilities=vector(probabilities, "probabilities", self._points, most=1),
            wait_probabilities=vector(wait_probabilities, "wait.probabilities", self._points, most=1),
        )
        searcher, lender = Searcher(rules), self._lender or self
        searcher._shortest = self._shortest
        if (
            rules.within_limit
            and (rules.probabilities <= lender.rules.probabilities).all()
            and (rules.wait_probabilities <= lender.rules.wait_probabilities).all()
        ):
            searcher._lender = lender
        return searcher

    def best_many(self, starts: Floats, *, budget_s: Budget = None) -> list[Solution]:
        """The best route for each row of `starts`."""
        starts, clock = table(starts, "starts", self._points), clock_of(budget_s)
        bounds = self._bounds(clock)

        def solve(block: slice) -> list[Solution]:
            return [self._best(bounds, start, clock) for start in starts[block]]

        pieces = batches(len(starts), min(len(starts) // (4 * THREADS), _STARTS_PER_BLOCK))
        return [solution for piece in clock.in_threads(solve, pieces) for solution in piece]

    def per_length(self, start: Floats, *, budget_s: Budget = None) -> list[Solution]:
        """The best route of each number of stops, fewest first."""
        start, clock = vector(start, "start", self._points), clock_of(budget_s)

        def solve(stops: int) -> Solution | None:
            searcher = self._by_length.pop(stops, None) or self._of_length(stops)
            bounds = searcher._bounds(clock)
            solution = bounds and searcher._best(bounds, start, clock)
            if (
                bounds
                and sum(each._nbytes for each in [searcher, *self._by_length.copy().values()])
                <= _MAX_KEPT_BYTES
            ):
                self._by_length[stops] = searcher
            return solution

        solutions: list[Solution] = []
        for stops, found in zip(self.rules.lengths, clock.in_threads(solve, self.rules.lengths), strict=True):
            # A length that there was no time for takes the route before it, and one stop more.
            before = solutions[-1].stops if solutions else ()
            head = before if self.rules.destination == ANY else before[:-1]
            solutions.append(found or self._of_length(stops)._best(None, start, clock, head))
        return solutions

    def per_source(
        self, start: Floats, *, count: int | None = None, budget_s: Budget = None
    ) -> list[Solution]:
        """The best route from each first stop, best first: all of them, or the first `count`.

        A route is `optimal` when it is the best from its source, and no source left out could beat it.
        Within a limit, the sources that have no route within it are left out, unless all are such.
        """
        start, clock = vector(start, "start", self._points), clock_of(budget_s)
        count = self._points if count is None else min(whole(count, "count", 1), self._points)
        bounds = self._bounds(clock)
        solutions: list[Solution] = []
        floors, costs, lock = [math.inf], [math.inf] * count, threading.Lock()

        def solve(source: tuple[float, int]) -> None:
            least, ceiling = source[0], costs[count - 1]
            if least > ceiling * (1 + 2 * TOLERANCE):
                return
            if ceiling < math.inf and clock.expired and not clock.allows(first_pairs(self.rules)):
                floors.append(least)
                return
            cost, routes, floor = self._search(bounds, start, clock, (source[1],), ceiling)
            floor = floor if floor is None else min(max(floor, least), cost)
            if routes:
                solutions.append(solution_of(cost, routes, lower_bound=floor))
                with lock:
                    bisect.insort(costs, cost)
            elif floor is not None:
                floors.append(floor)

        clock.in_threads(solve, self._sources(bounds, start, count))
        if not solutions:
            unlimited = self._unlimited.per_source(start, count=count, budget_s=clock)
            return unlimited if len(floors) == 1 else [replace(each, optimal=False) for each in unlimited]
        solutions.sort(key=lambda each: (each.cost, each.stops))
        left_out = min(floors + [each.lower_bound for each in solutions[count:]])
        return [
            replace(each, optimal=False, lower_bound=min(each.lower_bound, left_out))
            if left_out < each.cost
            else each
            for each in solutions[:count]
        ]

    @cached_property
    def _unlimited(self) -> "Searcher":
        """The same without `within_limit`. The tables of cost do not depend on it, and are shared."""
        searcher = copy.copy(self)
        searcher.rules, searcher._shortest = self.rules._replace(within_limit=False), None
        return searcher

    @property
    def _nbytes(self) -> int:
        return self._tables.nbytes + (self._shortest._nbytes if self._shortest else 0)

    def _of_length(self, stops: int) -> "Searcher":
        return Searcher(self.rules._replace(min_stops=stops, max_stops=stops))

    def _bounds(self, clock: Clock) -> Bounds | None:
        """`None` if it is too late to make them."""
        costs = self._tables.get(clock)
        lengths = self._shortest._tables.get(clock) if costs and self._shortest else costs
        return (costs, lengths) if costs and lengths else None

    def _sources(self, bounds: Bounds | None, start: Floats, count: int) -> list[tuple[float, int]]:
        """The first stops to try, after their lower bounds. With no tables, the nearest and one that is left out."""
        rules = self.rules
        if bounds:
            return first_stops(rules, *bounds, start)
        if rules.max_stops == 1 and rules.destination != ANY:
            return [(0.0, rules.destination)]
        barred = rules.destination if rules.min_stops > 1 else ANY
        nearest = start.argsort()
        nearest = nearest[nearest != barred][: count + 1]
        return [(min(start.item(point), rules.limit), point) for point in nearest.tolist()]

    def _best(self, bounds: Bounds | None, start: Floats, clock: Clock, head: Stops = ()) -> Solution:
        cost, routes, floor = self._search(bounds, start, clock, head)
        if routes:
            return solution_of(cost, routes, lower_bound=floor)
        unlimited = self._unlimited._best(bounds, start, clock, head)
        return unlimited if floor is None else replace(unlimited, optimal=False)

    def _search(
        self, bounds: Bounds | None, start: Floats, clock: Clock, head: Stops, ceiling: float = math.inf
    ) -> Found:
        """The best routes up to the ceiling. `head` is their source, if any, or without `bounds` their first stops."""
        rules, source = self.rules, head[0] if head else ANY
        known: Stops = ()
        if not (bounds and clock.allows(first_pairs(rules))):
            cost, stops = complete(rules, start, head)
            return Found(cost, [stops] if cost < math.inf else [], min(float(start.min()), rules.limit))
        costs, lengths = bounds
        if shortest := self._shortest:
            # Under the bound on cost, a search that has no route yet may wander for long. Under this one it does not.
            if start.min() + shortest._least_legs + rules.wait_time > rules.limit * (1 + TOLERANCE):
                return Found(ceiling, [], None)
            tables, half = shortest._tables, clock.part(clock.left_s / 2)
            _, fitting, floor = search(
                shortest.rules._replace(within_limit=True),
                tables,
                lengths,
                start,
                half,
                source=source,
                ceiling=rules.limit,
                any_route=True,
            )
            if not fitting:
                return Found(ceiling, [], None if floor is None else 0.0)
            known, lengths = fitting[0], tables.latest or lengths
        return search(
            rules,
            self._tables,
            costs,
            start,
            clock,
            source=source,
            ceiling=ceiling,
            lengths=lengths,
            known=known,
        )

    @cached_property
    def _least_legs(self) -> float:
        """The least length between a route's stops: each but the last is left, and each but the first entered."""
        legs = self.rules.matrix + np.diag(np.full(self._points, np.inf))
        return max(float(np.sort(legs.min(axis))[: self.rules.min_stops - 1].sum()) for axis in (0, 1))


def load_kernels() -> None:
    """Compile or load every kernel that a search can reach, so that no later budget is spent on that."""
    rules, start = make_rules(np.ones(2), np.ones((2, 2)), 1.0), np.ones(2)
    best = Searcher(rules).best(start)
    improve(rules, start, best.stops, best.cost, keep_source=False, clock=Clock())
    complete(rules, start, ())
