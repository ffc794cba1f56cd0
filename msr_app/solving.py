"""The bare engine: problems on plain arrays, with no geography."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle, islice
from typing import TYPE_CHECKING, Any

from msr_app.recommendation.query import MAX_CABS
from msr_core.errors import MsrError
from routing.engine.checks import whole
from routing.engine.parsing import parse_problem
from routing.engine.problem import Problem, Solution

if TYPE_CHECKING:
    from routing.engine.bp_growth.growth import Grouping
    from routing.engine.methods import Method

DEFAULT_SOLVE_BUDGET_S = 60.0

ProblemLike = Problem | Mapping[str, Any]
"""A `Problem`, or a mapping with the keys of the JSON that `msr solve` reads."""


def solve(
    problem: ProblemLike, *, method: Method = "auto", budget_s: float | None = DEFAULT_SOLVE_BUDGET_S
) -> Solution:
    """The best route, with its ties.

    When `budget_s` runs out, the best route so far comes with `optimal` false and a proven `lower_bound`.
    `None` waits for the proof, however long it takes.
    """
    return _solve(problem, "all", method, budget_s)[0]


def solve_each_length(
    problem: ProblemLike, *, method: Method = "auto", budget_s: float | None = DEFAULT_SOLVE_BUDGET_S
) -> list[Solution]:
    """The best route of each number of stops from `min_stops` to `max_stops`."""
    return _solve(problem, "length", method, budget_s)


def solve_round_robin(
    problem: ProblemLike,
    cabs: int,
    *,
    method: Method = "auto",
    budget_s: float | None = DEFAULT_SOLVE_BUDGET_S,
) -> list[Solution]:
    """A route for each of several cabs at the start: the best from each first stop, best first, in turns."""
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
    checked = as_problem(problem)
    # This loads numba, which importing msr_app must not.
    from routing.engine import methods

    return methods.solve(checked, grouping, method=method, budget_s=budget_s, count=count)
