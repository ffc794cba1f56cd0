"""Exact search for the best route, at sizes where exhaustive growth cannot fit."""

import bisect
import math
import threading
from dataclasses import replace
from functools import cached_property

from msr_core.arrays import Floats
from msr_core.threads import THREADS, batches
from routing.engine.checks import table, vector, whole
from routing.engine.clock import Clock
from routing.engine.problem import (
    ANY,
    MAX_TIES,
    TOLERANCE,
    Rules,
    Solution,
    Stops,
    solution_of,
)
from routing.engine.search.bounds import Bound
from routing.engine.search.branch_and_bound import SearchTree, branch, new_tree
from routing.engine.search.local_search import improve
from routing.engine.search.tables import Tables

# Most searches end within their first steps, which are taken whatever the budget.
_FIRST_STEPS = 256
_PAIRS_PER_SLICE = 4_000_000
_STEPS_BEFORE_LOCAL_SEARCH = 30_000
_MAX_SEEN_BYTES = 64 << 20
_STARTS_PER_BLOCK = 32


class Searcher:
    """Answers any number of starts under the same rules, with tables that they share. Threads may share it.

    When `budget_s` runs out, a method returns the best that it has, with `optimal` false.
    """

    def __init__(self, rules: Rules) -> None:
        self.rules, self._points, self._tables = rules, len(rules.probabilities), Tables(rules)

    def best(self, start: Floats, *, budget_s: float | None = None) -> Solution:
        """The best route for a cab at these distances from the points."""
        start, clock = vector(start, "start", self._points), Clock(budget_s)
        return self._best(self._tables.get(clock), start, clock)

    def best_many(self, starts: Floats, *, budget_s: float | None = None) -> list[Solution]:
        """The best route for each row of `starts`, within one budget for them all."""
        starts, clock = table(starts, "starts", self._points), Clock(budget_s)
        bound = self._tables.get(clock)

        def solve(block: slice) -> list[Solution]:
            return [self._best(bound, start, clock) for start in starts[block]]

        pieces = batches(len(starts), min(len(starts) // (4 * THREADS), _STARTS_PER_BLOCK))
        return [solution for piece in clock.in_threads(solve, pieces) for solution in piece]

    def per_length(self, start: Floats, *, budget_s: float | None = None) -> list[Solution]:
        """The best route of each number of stops, fewest first."""
        start, clock = vector(start, "start", self._points), Clock(budget_s)
        return clock.in_threads(
            lambda each: each._best(each._tables.get(clock), start, clock), self._by_length
        )

    def per_source(
        self, start: Floats, *, count: int | None = None, budget_s: float | None = None
    ) -> list[Solution]:
        """The best route from each first stop, best first: all of them, or the first `count`.

        A route is `optimal` when it is the best from its source, and no source left out could beat it.
        """
        start, clock = vector(start, "start", self._points), Clock(budget_s)
        count = self._points if count is None else min(whole(count, "count", 1), self._points)
        bound, root = self._tables.get(clock), new_tree(self.rules, ties=1, seen=1)
        branch(self.rules, bound, root, start, ANY, True, 0)
        opened = root.frames["open"][0]
        sources = zip(
            root.open_bounds[0, :opened].tolist(), root.open_points[0, :opened].tolist(), strict=True
        )
        found: list[Solution] = []
        floors, costs, lock = [math.inf], [math.inf] * count, threading.Lock()

        def solve(source: tuple[float, int]) -> None:
            ceiling = costs[count - 1]
            if source[0] <= ceiling * (1 + 2 * TOLERANCE):
                cost, routes, floor = self._search(bound, start, source[1], ceiling, clock)
                if routes:
                    found.append(solution_of(cost, routes, lower_bound=floor))
                    with lock:
                        bisect.insort(costs, cost)
                elif floor is not None:
                    floors.append(floor)

        clock.in_threads(solve, sorted(sources))
        found.sort(key=lambda each: (each.cost, each.stops))
        left_out = min(floors + [each.lower_bound for each in found[count:]])
        return [
            replace(each, optimal=False, lower_bound=min(each.lower_bound, left_out))
            if left_out < each.cost
            else each
            for each in found[:count]
        ]

    @cached_property
    def _by_length(self) -> list["Searcher"]:
        rules = self.rules
        return [Searcher(rules._replace(min_stops=stops, max_stops=stops)) for stops in rules.lengths]

    def _best(self, bound: Bound, start: Floats, clock: Clock) -> Solution:
        cost, routes, floor = self._search(bound, start, ANY, math.inf, clock)
        return solution_of(cost, routes, lower_bound=floor)

    def _search(
        self, bound: Bound, start: Floats, source: int, ceiling: float, clock: Clock
    ) -> tuple[float, list[Stops], float | None]:
        """The least cost up to the ceiling, its routes, and a lower bound if time ran out."""
        rules, bound = self.rules, self._tables.latest or bound
        tree = new_tree(rules, ties=MAX_TIES, seen=_FIRST_STEPS)
        tree.status["best"] = ceiling
        steps, spent, restart, floor = _FIRST_STEPS + rules.max_stops, 0, True, 0.0
        improve_at = _STEPS_BEFORE_LOCAL_SEARCH
        while not (over := branch(rules, bound, tree, start, source, restart, steps)):
            floor = max(floor, _least_open(tree))
            if clock.expired:
                break
            if spent >= improve_at:
                _improve(rules, start, source, tree, clock)
                improve_at = 4 * spent
            # Knots somewhat past the end of the best route so far also serve its rivals.
            reach = 1.5 * max((_length(rules, start, route) for route in _routes(tree)[:1]), default=0.0)
            tighter = self._tables.after(steps, bound, reach, clock)
            bound, restart, spent = tighter, tighter is not bound, spent + steps
            steps = min(2 * steps, _PAIRS_PER_SLICE // self._points + 1)
            if spent >= len(tree.seen) and 4 * (tree.seen.nbytes + tree.seen_stops.nbytes) <= _MAX_SEEN_BYTES:
                larger = new_tree(rules, ties=1, seen=4 * len(tree.seen))
                tree = tree._replace(seen=larger.seen, seen_stops=larger.seen_stops)
        cost = float(tree.status["best"][0])
        return cost, _routes(tree), None if over else min(floor, cost)


def _improve(rules: Rules, start: Floats, source: int, tree: SearchTree, clock: Clock) -> None:
    """Put a better route, if small changes give one, in the place of the best so far."""
    for route in _routes(tree)[:1]:
        known = float(tree.status["best"][0])
        cost, stops = improve(rules, start, route, known, keep_source=source != ANY, clock=clock)
        if cost < known:
            tree.routes[0] = stops + (ANY,) * (rules.max_stops - len(stops))
            tree.costs[0], tree.status["best"], tree.status["ties"] = cost, cost, 1


def _routes(tree: SearchTree) -> list[Stops]:
    rows = tree.routes[: tree.status["ties"][0]].tolist()
    return [tuple(stop for stop in route if stop != ANY) for route in rows]


def _length(rules: Rules, start: Floats, route: Stops) -> float:
    return float(start[route[0]] + rules.matrix[route[:-1], route[1:]].sum())


def _least_open(tree: SearchTree) -> float:
    """No route that is yet to be looked at costs less."""
    counts = tree.frames["open"][: tree.status["depth"][0] + 1].tolist()
    open_bounds = (tree.open_bounds[depth, :count] for depth, count in enumerate(counts) if count)
    return min((float(bounds.min()) for bounds in open_bounds), default=math.inf)
