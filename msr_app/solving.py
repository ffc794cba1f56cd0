"""The bare engine: problems on plain arrays, with no geography."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle, islice
from typing import TYPE_CHECKING, Any

from msr_core.checking import checked, wrong_type
from msr_core.errors import MsrError
from routing.engine.checks import whole
from routing.engine.problem import MAX_CABS, Problem, Solution, parse_problem

if TYPE_CHECKING:
    from routing.engine.bp_growth.growth import Grouping
    from routing.engine.methods import Method

DEFAULT_SOLVE_BUDGET_S = 60.0

ProblemLike = Problem | Mapping[str, Any]
"""A `Problem`, or a mapping with the keys of the JSON that `msr solve` reads."""


@checked
def solve(
    problem: ProblemLike, *, method: Method = "auto", budget_s: float | None = DEFAULT_SOLVE_BUDGET_S
) -> Solution:
    """Find the route of least expected cost.

    Args:
        problem: A `Problem`, or a mapping with the keys of the JSON that `msr solve` reads.
        method: "growth" is the paper's exhaustive BP-Growth, which fits about 25 points at any length.
            "search" is a branch and bound that is as exact and takes thousands of points. "auto" searches,
            and grows if that would be quicker.
        budget_s: Seconds for the whole call. After them a route is the best so far, with `optimal` false and
            a proven `lower_bound`. `None` waits for the proof, however long it takes.

    Returns:
        The best route, with its cost in the unit of the problem, and its ties.

    Raises:
        MsrError: An argument is malformed, or growth would not fit in memory.

    Examples:
        >>> matrix = [[0, 5, 9], [5, 0, 1], [9, 1, 0]]
        >>> problem = Problem([0.5, 0.3, 0.8], matrix, start=[2, 4, 9], limit=10)
        >>> best = solve(problem)
        >>> best.stops, round(best.cost, 2), best.optimal
        ((0, 1, 2), 4.99, True)
    """
    return _solve(problem, "all", method, budget_s)[0]


@checked
def solve_each_length(
    problem: ProblemLike, *, method: Method = "auto", budget_s: float | None = DEFAULT_SOLVE_BUDGET_S
) -> list[Solution]:
    """Find the best route of each number of stops.

    Args:
        problem: A `Problem`, or a mapping with the keys of the JSON that `msr solve` reads.
        method: "growth" is the paper's exhaustive BP-Growth, which fits about 25 points at any length.
            "search" is a branch and bound that is as exact and takes thousands of points. "auto" searches,
            and grows if that would be quicker.
        budget_s: Seconds for the whole call. After them a route is the best so far, with `optimal` false and
            a proven `lower_bound`. `None` waits for the proof, however long it takes.

    Returns:
        A solution for each number from `min_stops` to `max_stops`, fewest first.

    Raises:
        MsrError: An argument is malformed, or growth would not fit in memory.

    Examples:
        >>> matrix = [[0, 5, 9], [5, 0, 1], [9, 1, 0]]
        >>> problem = Problem([0.5, 0.3, 0.8], matrix, start=[2, 4, 9], limit=10)
        >>> [each.stops for each in solve_each_length(problem)]
        [(0,), (1, 2), (0, 1, 2)]
    """
    return _solve(problem, "length", method, budget_s)


@checked
def solve_round_robin(
    problem: ProblemLike,
    cabs: int,
    *,
    method: Method = "auto",
    budget_s: float | None = DEFAULT_SOLVE_BUDGET_S,
) -> list[Solution]:
    """Share routes among several cabs at the start, by the paper's round robin.

    Args:
        problem: A `Problem`, or a mapping with the keys of the JSON that `msr solve` reads.
        cabs: How many cabs, from 1 to 10,000.
        method: "growth" is the paper's exhaustive BP-Growth, which fits about 25 points at any length.
            "search" is a branch and bound that is as exact and takes thousands of points. "auto" searches,
            and grows if that would be quicker.
        budget_s: Seconds for the whole call. After them a route is the best so far, with `optimal` false and
            a proven `lower_bound`. `None` waits for the proof, however long it takes.

    Returns:
        A solution for each cab: the best route from each first stop, best first, and then round again.

    Raises:
        MsrError: An argument is malformed, or growth would not fit in memory.

    Examples:
        >>> matrix = [[0, 5, 9], [5, 0, 1], [9, 1, 0]]
        >>> problem = Problem([0.5, 0.3, 0.8], matrix, start=[2, 4, 9], limit=10)
        >>> [each.stops for each in solve_round_robin(problem, cabs=2)]
        [(0, 1, 2), (1, 2)]
    """
    cabs = whole(cabs, "The number of cabs", 1)
    if cabs > MAX_CABS:
        raise MsrError(f"The number of cabs is {cabs}. Give at most {MAX_CABS}.")
    return list(islice(cycle(_solve(problem, "source", method, budget_s, cabs)), cabs))


def as_problem(problem: object) -> Problem:
    """Check a problem without solving it."""
    return problem if isinstance(problem, Problem) else parse_problem(problem)


def _solve(
    problem: ProblemLike, grouping: Grouping, method: Method, budget_s: float | None, count: int | None = None
) -> list[Solution]:
    if not isinstance(method, str):
        raise wrong_type("method", method, "text")
    posed = as_problem(problem)
    # This loads numba, which importing msr_app must not.
    from routing.engine import methods

    return methods.solve(posed.rules(), posed.start, grouping, method=method, budget_s=budget_s, count=count)
