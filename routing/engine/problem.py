"""A problem, its solution, and the cost of a route."""

import reprlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import MISSING, dataclass, fields
from difflib import get_close_matches
from typing import Any, NamedTuple, Self

import numpy as np

from msr_core.arrays import Floats
from msr_core.checking import checked
from routing.engine.checks import amount, table, vector, whole
from routing.engine.errors import EngineError

MAX_CABS = 10_000
"""The most cabs of one request."""

MAX_TIES = 100
"""The most tied routes that a solution lists."""

TOLERANCE = 1e-12
"""Costs that differ by less than this share are tied: thousands of times the rounding of one sum."""

ANY = -1
"""In place of a point: no point is singled out."""

Stops = tuple[int, ...]


@checked
@dataclass(frozen=True, eq=False)
class Wait:
    """The cab waits at its last stop, which makes the cost the paper's PTW.

    Attributes:
        time: The paper's T_W: how long it waits, in the unit of the problem's matrix.
        probabilities: The paper's P_W: for each point, the probability of a passenger within that time.

    Raises:
        MsrError: The time is not a number from 0 up, or a probability is not one from 0 to 1.

    Examples:
        >>> from msr_app import Problem, Wait, solve
        >>> wait = Wait(time=2, probabilities=[0.5])
        >>> solve(Problem([0.5], [[0]], start=[4], limit=10, wait=wait)).cost
        6.0
    """

    time: float
    probabilities: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "time", amount(self.time, "wait.time"))
        object.__setattr__(self, "probabilities", vector(self.probabilities, "wait.probabilities", most=1))


class Rules(NamedTuple):
    """All of a problem but its start, checked, in the form that kernels take. See `Problem` for the fields."""

    probabilities: Floats
    matrix: Floats
    limit: float
    min_stops: int
    max_stops: int
    destination: int
    """`ANY` where the route may end anywhere."""
    wait_time: float
    wait_probabilities: Floats
    """All 0 where the cab does not wait."""
    within_limit: bool = False
    """Whether the search prefers routes whose length and wait fit the limit. A `Problem` never does."""

    @property
    def lengths(self) -> range:
        """The numbers of stops that a route may have."""
        return range(self.min_stops, self.max_stops + 1)


def make_rules(
    probabilities: Floats,
    matrix: Floats,
    limit: float,
    min_stops: int = 1,
    max_stops: int | None = None,
    destination: int | None = None,
    wait: Wait | None = None,
    *,
    within_limit: bool = False,
) -> Rules:
    """Check all of a problem but its start."""
    probabilities = vector(probabilities, "probabilities", most=1)
    points = len(probabilities)
    if not points:
        raise EngineError("probabilities is empty. Give at least one point.")
    least = whole(min_stops, "min_stops", 1)
    most = points if max_stops is None else whole(max_stops, "max_stops", 1)
    if least > points:
        raise EngineError(f"min_stops is {least}, but there are only {points} points. Lower min_stops.")
    if least > most:
        raise EngineError(f"min_stops ({least}) is above max_stops ({most}). Lower one or raise the other.")
    last = ANY if destination is None else whole(destination, "destination", 0)
    if last >= points:
        raise EngineError(f"destination is {last}, which is no point. Give an index from 0 to {points - 1}.")
    if not isinstance(wait, Wait | None):
        raise EngineError(f"wait is a {type(wait).__name__}. Give Wait(time, probabilities).")
    return Rules(
        probabilities,
        table(matrix, "matrix", points, rows=points),
        amount(limit, "limit"),
        least,
        min(most, points),
        last,
        wait.time if wait else 0.0,
        vector(wait.probabilities, "wait.probabilities", points, most=1) if wait else np.zeros(points),
        bool(within_limit),
    )


@checked
@dataclass(frozen=True, eq=False)
class Problem:
    """Which points should an empty cab drive through, and in what order?

    Points are numbered from 0. The matrix, the start, the limit and a wait share one unit, of distance or time.

    Attributes:
        probabilities: For each point, the probability of a passenger on passing it.
        matrix: `matrix[i][j]` is the way from point i to point j. It need be neither symmetric nor metric.
        start: The way from the cab to each point.
        limit: The paper's D∞ or T∞: what a route costs when it finds nobody.
        min_stops: The fewest stops of a route.
        max_stops: The most. `None`, or more than there are points, allows them all.
        destination: The point that must be the last stop, if any.
        wait: A wait at the last stop, if any.

    Raises:
        MsrError: An argument is missing, unknown, out of range or of the wrong size. The message names it.

    Examples:
        >>> from msr_app import Problem
        >>> Problem([0.5, 0.3], [[0, 5], [5, 0]], start=[2, 4], limit=10).max_stops
        2
    """

    probabilities: Floats
    matrix: Floats
    start: Floats
    limit: float
    min_stops: int = 1
    max_stops: int | None = None
    destination: int | None = None
    wait: Wait | None = None

    def __post_init__(self) -> None:
        rules = self.rules()
        start = vector(self.start, "start", len(rules.probabilities))
        for name, value in (_fields_of(rules) | {"start": start}).items():
            object.__setattr__(self, name, value)

    @classmethod
    def from_rules(cls, rules: Rules, start: Floats) -> Self:
        """Add a start to the engine's form of a problem.

        Args:
            rules: All of a problem but its start, as `rules` returns it.
            start: The way from the cab to each point.

        Returns:
            The whole problem.
        """
        waits = rules.wait_time or rules.wait_probabilities.any()
        wait = Wait(rules.wait_time, rules.wait_probabilities) if waits else None
        return cls(**_fields_of(rules), start=start, wait=wait)

    def rules(self) -> Rules:
        """Leave out the start.

        Returns:
            The rest of the problem, in the form that the engine takes.
        """
        return make_rules(
            self.probabilities,
            self.matrix,
            self.limit,
            self.min_stops,
            self.max_stops,
            self.destination,
            self.wait,
        )


def _fields_of(rules: Rules) -> dict[str, Any]:
    same = ("probabilities", "matrix", "limit", "min_stops", "max_stops")
    destination = None if rules.destination == ANY else rules.destination
    return {name: getattr(rules, name) for name in same} | {"destination": destination}


@dataclass(frozen=True)
class Solution:
    """The best route that was found, and how good it is known to be.

    Attributes:
        cost: The expected distance or time until a passenger is found, in the unit of the problem.
        stops: The points to drive through, in order.
        ties: The routes of that cost, up to 100, fewest stops first. The first is `stops`.
        optimal: False when the time budget ran out before the proof.
        lower_bound: No route costs less. It equals `cost` when `optimal`.

    Examples:
        >>> from msr_app import solve
        >>> solve({"probabilities": [0.5], "matrix": [[0]], "start": [4], "limit": 10}).to_dict()
        {'cost': 7.0, 'stops': [0], 'ties': [[0]], 'optimal': True, 'lower_bound': 7.0}
    """

    cost: float
    stops: Stops
    ties: tuple[Stops, ...]
    optimal: bool
    lower_bound: float

    def to_dict(self) -> dict[str, Any]:
        """Convert the solution to plain data.

        Returns:
            What `msr solve` prints, as a dict of lists and numbers.
        """
        return vars(self) | {"stops": list(self.stops), "ties": [list(stops) for stops in self.ties]}


def solution_of(cost: float, routes: Iterable[Stops], *, lower_bound: float | None = None) -> Solution:
    """Put tied routes in order. With no `lower_bound` they are proved optimal."""
    ties = tuple(sorted(routes, key=lambda stops: (len(stops), stops))[:MAX_TIES])
    return Solution(cost, ties[0], ties, lower_bound is None, cost if lower_bound is None else lower_bound)


def route_cost(problem: Problem, stops: Sequence[int]) -> float:
    """The paper's PTD, PTT or PTW of a route, straight from its definition."""
    points = len(problem.probabilities)
    stops = [whole(stop, "A stop", 0) for stop in stops]
    if not stops or len(set(stops)) < len(stops) or max(stops) >= points:
        raise EngineError(
            f"{stops} is not a route. Give one or more different points from 0 to {points - 1}."
        )
    cost, driven, vacant, legs = 0.0, 0.0, 1.0, problem.start
    for stop in stops:
        driven += legs[stop]
        cost += vacant * problem.probabilities[stop] * driven
        vacant *= 1 - problem.probabilities[stop]
        legs = problem.matrix[stop]
    if problem.wait:
        cost += vacant * problem.wait.probabilities[stops[-1]] * (driven + problem.wait.time)
        vacant *= 1 - problem.wait.probabilities[stops[-1]]
    return float(cost + vacant * problem.limit)


def parse_problem(source: object) -> Problem:
    """A checked problem. An optional key that is null counts as left out."""
    arguments = _arguments(source, Problem, "The problem")
    if not isinstance(arguments.get("wait"), Wait | None):
        arguments["wait"] = Wait(**_arguments(arguments["wait"], Wait, "wait"))
    return Problem(**arguments)


def _arguments(source: object, kind: type[Problem | Wait], name: str) -> dict[str, Any]:
    known = [field.name for field in fields(kind)]
    required = [field.name for field in fields(kind) if field.default is MISSING]
    if not isinstance(source, Mapping):
        raise EngineError(f"{name} is {reprlib.repr(source)}. Give an object with {', '.join(required)}.")
    for key in source:
        if key not in known:
            close = get_close_matches(str(key).lower(), known, n=1)
            advice = f"Did you mean {close[0]!r}?" if close else f"Its keys are {', '.join(known)}."
            raise EngineError(f"{name} has an unknown key {reprlib.repr(key)}. {advice}")
    if missing := [key for key in required if source.get(key) is None]:
        raise EngineError(f"{name} lacks {' and '.join(missing)}. It needs {', '.join(required)}.")
    return {key: value for key, value in source.items() if value is not None}
