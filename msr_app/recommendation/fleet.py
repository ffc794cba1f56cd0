"""Share the pick-up points among many cabs."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from msr_app.results import Strategy
from msr_core.arrays import Floats
from msr_core.errors import MsrError
from routing.engine.clock import Clock
from routing.engine.problem import Rules, Solution

if TYPE_CHECKING:
    from routing.engine.search.searcher import Searcher

_CLAIM = np.dtype([("sent_s", "f8"), ("due_s", "f8"), ("point", "i8"), ("fares", "f8"), ("area", "i8")])


@dataclass(frozen=True, kw_only=True)
class FleetSettings:
    """How cabs that were already sent count against the next one."""

    pool_s: float = 600.0
    """Cabs heading for a point share the passengers who turn up there in this long."""
    memory_s: float = 300.0
    """How long a cab counts at a point after it was due there, and in its area's round robin."""
    cruising_mps: float = 6.0
    """The speed that says when a cab is due, where the cost is distance."""
    max_claims: int = 50_000
    """The most stops that are remembered; the oldest go first."""

    def __post_init__(self) -> None:
        if not min(self.pool_s, self.memory_s, self.cruising_mps, self.max_claims) > 0:
            raise MsrError("Every field of FleetSettings must be above 0.")


class Assignment(NamedTuple):
    """A cab's route, and the rules under which it is the best."""

    cab: int
    solution: Solution
    rules: Rules | None
    """`None` for the model's own, from its stored candidates."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Request:
    """Cabs at one place that ask for routes."""

    start: Floats
    """The cost of reaching each point."""
    time_s: float
    cabs: int
    strategy: Strategy
    unit: str
    arrivals_per_s: Floats
    clock: Clock

    @property
    def area(self) -> int:
        """Cabs with the same nearest point take turns in one round robin."""
        return int(np.argmin(self.start))


class Fleet:
    """A memory of where cabs were lately sent, for the points of one model. Threads may share it."""

    def __init__(self, settings: FleetSettings | None = None) -> None:
        self._settings = settings or FleetSettings()
        self._claims = np.empty(0, _CLAIM)
        self._lock = threading.Lock()

    def _assign(self, searcher: "Searcher", request: Request) -> list[Assignment]:
        """Routes for the cabs of a request. Nothing is remembered of them until `_remember`."""
        rules = searcher.rules
        claims = self._claims[self._claims["sent_s"] <= request.time_s]
        since_s = request.time_s - self._settings.memory_s
        if request.strategy == "coordinated":
            live = claims[claims["due_s"] > since_s]
            claimed = np.bincount(live["point"], live["fares"], len(rules.probabilities)).astype(np.float64)
            return _coordinated(searcher, request, claimed, self._settings.pool_s)
        if request.strategy == "round-robin":
            turn = np.count_nonzero((claims["area"] == request.area) & (claims["sent_s"] > since_s))
            return _round_robin(searcher, request, int(turn))
        best = searcher.best(request.start, budget_s=request.clock)
        return [Assignment(cab, best, rules) for cab in range(1, request.cabs + 1)]

    def _remember(self, request: Request, assignments: Iterable[Assignment]) -> None:
        speed = self._settings.cruising_mps if request.unit == "m" else 1.0
        rows = []
        for _, solution, rules in assignments:
            assert rules
            stops = list(solution.stops)
            legs = [request.start[stops[0]], *rules.matrix[stops[:-1], stops[1:]]]
            due_s = request.time_s + np.cumsum(legs) / speed
            for place, fares in enumerate(_expected_fares(rules, stops)):
                area = request.area if place == 0 else -1
                rows.append((request.time_s, due_s[place], stops[place], fares, area))
        with self._lock:
            self._claims = np.concatenate([self._claims, np.array(rows, _CLAIM)])[
                -self._settings.max_claims :
            ]

    def dispatch(self, alternatives: Iterable["Searcher"], request: Request) -> list[Assignment]:
        """Routes under each of some alternative rules. The cheapest alternative is remembered as driven."""
        plans = [self._assign(searcher, request) for searcher in alternatives]
        self._remember(request, min(plans, key=lambda plan: sum(each.solution.cost for each in plan)))
        return sorted((each for plan in plans for each in plan), key=lambda each: each.cab)


def searcher_of(rules: Rules) -> "Searcher":
    """The exact search. Importing it loads numba, which a stored answer has no need of."""
    from routing.engine.search.searcher import Searcher

    return Searcher(rules)


def _expected_fares(rules: Rules, stops: list[int]) -> Floats:
    """The chance that a cab takes its passenger from each of its stops."""
    chances = rules.probabilities[stops]
    chances[-1] += (1 - chances[-1]) * rules.wait_probabilities[stops[-1]]
    return np.asarray(chances * np.cumprod([1.0, *(1 - chances[:-1])]))


def _coordinated(searcher: "Searcher", request: Request, claimed: Floats, pool_s: float) -> list[Assignment]:
    """Each cab in turn gets the best route over the chances that the earlier cabs leave."""
    rules, pool = searcher.rules, request.arrivals_per_s * pool_s
    assignments = []
    for cab in range(1, request.cabs + 1):
        if claimed.any():
            left = np.exp(-claimed / pool)
            searcher = searcher_of(
                rules._replace(
                    probabilities=rules.probabilities * left,
                    wait_probabilities=rules.wait_probabilities * left,
                )
            )
        solution = searcher.best(request.start, budget_s=request.clock)
        claimed[list(solution.stops)] += _expected_fares(searcher.rules, list(solution.stops))
        assignments.append(Assignment(cab, solution, searcher.rules))
    return assignments


def _round_robin(searcher: "Searcher", request: Request, turn: int) -> list[Assignment]:
    """The paper's rule: the best route from each first stop, best first, and then round again."""
    rules = searcher.rules
    count = min(turn + request.cabs, len(rules.probabilities))
    best = searcher.per_source(request.start, count=count, budget_s=request.clock)
    usable = [each for each in best if request.start[each.stops[0]] < rules.limit] or best
    return [Assignment(cab + 1, usable[(turn + cab) % len(usable)], rules) for cab in range(request.cabs)]
