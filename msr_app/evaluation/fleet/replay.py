"""One shift, in which some cabs follow a strategy, the others their traces, and a passenger takes one cab."""

import heapq
import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from typing import Any, cast

import numpy as np

from msr_app.evaluation.fleet.drivers import Driver, Request, by_cruise, by_habit, by_points
from msr_app.evaluation.fleet.passengers import Passengers
from msr_app.evaluation.fleet.settings import DEFAULTS, ReplaySettings
from msr_app.evaluation.fleet.shifts import Shift, Stretches
from msr_app.evaluation.scores import COORDINATED_CRUISE, HABITS, INDEPENDENT_CRUISE
from msr_app.evaluation.streets.habits import Habits
from msr_app.fleet.dispatcher import Dispatcher, FleetSettings
from msr_app.model.city import City, edge_seconds
from msr_app.recommendation.query import Query
from msr_app.results import Strategy
from msr_core.arrays import Floats
from routing.roads.paths.path import Path

# Habits are drawn for so long at a time. It decides the speed of the replay alone.
_HABIT_S = 300.0


@dataclass(frozen=True, eq=False)
class Setup:
    """What all replays of one evaluation share."""

    city: City
    query: Query
    habits: Habits
    fleet_settings: FleetSettings
    settings: ReplaySettings = DEFAULTS


@dataclass
class _Cab:
    number: int
    edge: int = 0
    fraction: float = 0.0
    now_s: float = -math.inf
    empty_m: float = 0.0
    fares: int = 0


class Replay:
    """A cab's life is a generator, which yields the time of the next thing that it does before it does it."""

    def __init__(self, setup: Setup, shift: Shift, passengers: Passengers, strategy: str) -> None:
        self._setup, self._shift, self._passengers = setup, shift, passengers
        self._fares: list[Any] = list(shift.fares.itertuples())
        self._taken: set[int] = set()
        self._fleet, city, query = Dispatcher(setup.fleet_settings), setup.city, setup.query
        habit = partial(by_habit, city, setup.habits, Random(shift.begin_s))
        self._habit, self._stray = partial(habit, _HABIT_S), partial(habit, setup.settings.stray_s)
        drivers: dict[str, Driver] = {
            HABITS: self._habit,
            COORDINATED_CRUISE: partial(by_cruise, city, query, self._fleet),
            INDEPENDENT_CRUISE: partial(by_cruise, city, query, None),
        }
        self._driver = drivers.get(strategy) or partial(
            by_points, city, replace(query, strategy=cast(Strategy, strategy)), self._fleet
        )
        self._ask_s = setup.settings.ask_s if strategy == COORDINATED_CRUISE else math.inf

    def run(self, replaced: Sequence[int]) -> tuple[Floats, int]:
        """The empty metres and the fares, [cab, 2], of a cab in the place of each of these, and the others' fares."""
        shift = self._shift
        duties: list[list[Any]] = [[] for _ in shift.cab_keys]
        for duty in shift.duties.itertuples():
            duties[cast(int, duty.cab)].append(duty)
        advised = [_Cab(number) for number in range(len(replaced))]
        others = [_Cab(number) for number in sorted(set(range(len(duties))) - set(replaced))]
        lives = [self._as_traced(cab) for cab in others]
        lives += [self._as_advised(cab, duties[real]) for cab, real in zip(advised, replaced, strict=True)]
        due = [(-math.inf, life) for life in range(len(lives))]
        while due[0][0] < math.inf:
            heapq.heapreplace(due, (next(lives[due[0][1]], math.inf), due[0][1]))
        return np.array([(cab.empty_m, cab.fares) for cab in advised]), sum(cab.fares for cab in others)

    def _as_advised(self, cab: _Cab, duties: list[Any]) -> Iterator[float]:
        for duty in duties:
            if cab.now_s <= duty.from_s:
                cab.edge, cab.fraction, cab.now_s = duty.edge, duty.fraction, duty.from_s
            while cab.now_s < duty.until_s:
                yield from self._search(cab, self._driver, duty.until_s, self._ask_s)
                self._fleet.withdraw(str(cab.number))

    def _as_traced(self, cab: _Cab) -> Iterator[float]:
        """Keep to the trace while it is empty. While it carries a fare that this cab has not, search by habit."""
        met, end_s = self._passengers.met_by_real[cab.number], self._shift.end_s
        own = [fare for _, passenger in met if (fare := self._fares[passenger]).cab == cab.number]
        own_s = [fare.time_s for fare in own]
        for time_s, passenger in met:
            if not max(cab.now_s, self._shift.begin_s) <= time_s < end_s:
                continue
            yield time_s
            fare = self._fares[passenger]
            cab.edge, cab.fraction, cab.now_s = fare.edge, fare.fraction, time_s
            self._take(cab, passenger)
            while (last := bisect_right(own_s, cab.now_s)) and cab.now_s < (
                until_s := min(own_s[last - 1] + own[last - 1].fare_s, end_s)
            ):
                yield from self._search(cab, self._habit, until_s, math.inf)

    def _search(self, cab: _Cab, driver: Driver, until_s: float, ask_s: float) -> Iterator[float]:
        """Drive empty until the cab has taken a fare, or until a time."""
        while cab.now_s < until_s:
            yield cab.now_s
            request = Request(cab.number, cab.edge, cab.fraction, cab.now_s, self._shift.week_hour(cab.now_s))
            driven = self._timed(driver(request), request)
            stop_s = min(driven.leave_s.item(-1), cab.now_s + ask_s, until_s)
            for time_s, passenger in self._passengers.met(driven):
                if time_s <= stop_s and passenger not in self._taken:
                    yield time_s
                    if passenger not in self._taken:
                        self._advance(cab, driven, time_s)
                        self._take(cab, passenger)
                        return
            self._advance(cab, driven, stop_s)
        yield cab.now_s

    def _timed(self, path: Path | None, request: Request) -> Stretches:
        seconds = edge_seconds(self._setup.city, request.week_hour)
        if not path or path.total(seconds) < 1:
            path = self._stray(request)
        edge, start, end = np.array(path.edges), np.zeros(len(path.edges)), np.ones(len(path.edges))
        start[0], end[-1] = path.start, path.end
        times_s = np.cumsum(np.append(request.time_s, (end - start) * seconds[edge]))
        return Stretches(edge, start, end, times_s[:-1], times_s[1:])

    def _advance(self, cab: _Cab, driven: Stretches, time_s: float) -> None:
        part = ((time_s - driven.enter_s) / np.maximum(driven.leave_s - driven.enter_s, 1e-9)).clip(0, 1)
        shares = part * (driven.end - driven.start)
        at = min(int(driven.leave_s.searchsorted(time_s)), len(part) - 1)
        cab.empty_m += float(shares @ self._setup.city.network.length_m[driven.edge])
        cab.edge, cab.fraction, cab.now_s = driven.edge.item(at), (driven.start + shares).item(at), time_s

    def _take(self, cab: _Cab, passenger: int) -> None:
        """Carry a passenger to the end of the real fare, unless another cab came first."""
        if passenger not in self._taken:
            self._taken.add(passenger)
            fare = self._fares[passenger]
            cab.edge, cab.fraction, cab.now_s = fare.free_edge, fare.free_fraction, cab.now_s + fare.fare_s
            cab.fares += 1
