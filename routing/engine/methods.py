"""Solve a problem by growth, by search, or by whichever suits it."""

from contextlib import suppress
from typing import Literal, get_args

from msr_core.arrays import Floats
from msr_core.errors import Option
from routing.engine.bp_growth.footprint import footprint, usable_bytes
from routing.engine.bp_growth.growth import Grouping, solve_by_growth
from routing.engine.bp_growth.layers import OutOfTime
from routing.engine.clock import Budget, clock_of
from routing.engine.errors import EngineError
from routing.engine.problem import Rules, Solution
from routing.engine.search.searcher import Searcher

Method = Literal["auto", "growth", "search"]

# A slow machine's rate. It only decides when `auto` changes method, never an answer.
_TRANSITIONS_PER_S = 3e8
_LEAST_TRIAL_S = 0.5


def solve(
    rules: Rules,
    start: Floats,
    grouping: Grouping,
    *,
    method: Method,
    budget_s: Budget,
    count: int | None = None,
) -> list[Solution]:
    """The best route of each group: lengths come fewest first, and sources best first, up to `count`."""
    if method not in get_args(Method):
        raise EngineError(
            Option("method", method), f" is unknown. Choose from {', '.join(get_args(Method))}."
        )
    clock, searcher = clock_of(budget_s), Searcher(rules)

    def search(budget: Budget) -> list[Solution]:
        if grouping == "source":
            return searcher.per_source(start, count=count, budget_s=budget)
        if grouping == "length":
            return searcher.per_length(start, budget_s=budget)
        return [searcher.best(start, budget_s=budget)]

    def grow() -> list[Solution]:
        solutions = list(solve_by_growth(rules, start, grouping, clock).values())
        return (
            sorted(solutions, key=lambda each: (each.cost, each.stops))[:count]
            if grouping == "source"
            else solutions
        )

    try:
        if method == "auto":
            # Search is nearly always quicker, but growth's time is known: it caps the rare long search.
            needs = footprint(rules)
            trial_s = max(needs.transitions / _TRANSITIONS_PER_S, _LEAST_TRIAL_S)
            if 2 * trial_s < clock.left_s and needs.peak_bytes <= usable_bytes():
                solutions = search(clock.part(trial_s))
                with suppress(OutOfTime):
                    return solutions if all(each.optimal for each in solutions) else grow()
                return solutions
        elif method == "growth":
            # Half-grown layers give no lower bound, so a growth out of time ends with a moment of search.
            with suppress(OutOfTime):
                return grow()
        return search(clock)
    except MemoryError:
        raise EngineError(
            "The memory ran out. Use ", Option("method", "search"), ", or lower max_stops."
        ) from None
