"""A problem, its solution, and the cost of a route."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msr_core.arrays import Floats
from routing.engine.checks import amount, table, vector, whole
from routing.engine.errors import EngineError

MAX_TIES = 100
"""The most tied routes that a solution lists."""

TOLERANCE = 1e-12
"""Costs that differ by less than this share are tied: thousands of times the rounding of one sum."""

ANY = -1
"""In place of a point: no point is singled out."""

Stops = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Wait:
    """The cab waits at its last stop, which makes the cost the paper's PTW."""

    time: float
    """The paper's T_W, in the unit of the matrix."""
    probabilities: Floats
    """The paper's P_W: the chance of a passenger within that time, at each point."""


class Rules(NamedTuple):
    """All of a problem but its start, checked, in the form that kernels take."""

    probabilities: Floats
    matrix: Floats
    limit: float
    min_stops: int
    max_stops: int
    destination: int
    wait_time: float
    wait_probabilities: Floats
    """All 0 where the cab does not wait."""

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
        amount(wait.time, "wait.time") if wait else 0.0,
        vector(wait.probabilities, "wait.probabilities", points, most=1) if wait else np.zeros(points),
    )


@dataclass(frozen=True, eq=False)
class Problem:
    """Which points should an empty cab drive through, and in what order? Checked when it is made."""

    probabilities: Floats
    """The chance of a passenger on passing each point."""
    matrix: Floats
    """`matrix[i][j]` is the distance or time from i to j. It need be neither symmetric nor metric."""
    start: Floats
    """From the cab to each point."""
    limit: float
    """The paper's D∞ or T∞: what a route costs when it finds nobody."""
    min_stops: int = 1
    max_stops: int | None = None
    """`None`, or more than there are points, allows them all."""
    destination: int | None = None
    """The point that must be the last stop."""
    wait: Wait | None = None

    def __post_init__(self) -> None:
        rules = self.rules()
        clean = {
            "probabilities": rules.probabilities,
            "matrix": rules.matrix,
            "start": vector(self.start, "start", len(rules.probabilities)),
            "limit": rules.limit,
            "min_stops": rules.min_stops,
            "max_stops": rules.max_stops,
            "destination": None if rules.destination == ANY else rules.destination,
            "wait": self.wait and Wait(rules.wait_time, rules.wait_probabilities),
        }
        for name, value in clean.items():
            object.__setattr__(self, name, value)

    def rules(self) -> Rules:
        """All of the problem but its start."""
        return make_rules(
            self.probabilities,
            self.matrix,
            self.limit,
            self.min_stops,
            self.max_stops,
            self.destination,
            self.wait,
        )


@dataclass(frozen=True)
class Solution:
    """The best route that was found, and how good it is known to be."""

    cost: float
    """The expected distance or time until a passenger is found."""
    stops: Stops
    ties: tuple[Stops, ...]
    """The routes of that cost, up to `MAX_TIES`, fewest stops first. The first is `stops`."""
    optimal: bool
    """False when the time budget ran out before the proof."""
    lower_bound: float
    """No route costs less. It equals `cost` when `optimal`."""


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
