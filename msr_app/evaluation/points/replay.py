"""Replay real pick-ups as passengers, each of whom only one cab can take."""

import heapq
import time
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from msr_app.api import Model
from msr_app.model.city import edge_seconds
from msr_app.recommendation.fleet import Fleet, FleetSettings, Request
from msr_app.recommendation.problems import SlotQuery
from msr_app.recommendation.query import Query
from msr_app.results import Strategy
from msr_core.arrays import Floats, Ints
from routing.roads.locate.snapping import Snaps

# A cab that has found nobody at its only point in reach tries again after this long.
_RETRY_S = 60.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Shift:
    """A run of whole hours on one day, and its passengers in the order of their real pick-ups."""

    day: int
    begin_s: float
    slots: list[int]
    """The slot of each hour."""
    point: Ints
    time_s: Floats
    fare_s: Floats
    dropoffs: Snaps
    """Far from the map where it is unknown: the cab then comes back to the passenger's point."""

    @property
    def end_s(self) -> float:
        """When the replay stops."""
        return self.begin_s + 3600 * len(self.slots)


class City:
    """The tables that the replays of one model share."""

    def __init__(self, model: Model, query: Query) -> None:
        self.model, self.query = model, query
        self.metres = _with_round_trips(model.shortest.matrix())
        points = range(len(self.metres))
        self._paths = [
            [model.shortest.path_between(source, target) for target in points] for source in points
        ]
        self.seconds = lru_cache(maxsize=None)(self._seconds)

    def _seconds(self, slot: int) -> Floats:
        seconds = edge_seconds(self.model, slot)
        between = np.array([[path.total(seconds) for path in row] for row in self._paths])
        return _with_round_trips(between) + np.eye(len(between)) * _RETRY_S


def _with_round_trips(matrix: Floats) -> Floats:
    """A second pass of the point where a cab stands costs the way to the nearest other point and back."""
    trips = matrix + matrix.T + np.diag(np.full(len(matrix), np.inf))
    return np.asarray(matrix + np.diag(np.nan_to_num(trips.min(axis=1), posinf=0.0)))


class Replay:
    """One fleet in one shift. A passenger stands there for `patience_s` before the real pick-up."""

    def __init__(
        self, city: City, shift: Shift, strategy: Strategy, patience_s: float, settings: FleetSettings | None
    ) -> None:
        self._city, self._shift, self._strategy, self._patience_s = city, shift, strategy, patience_s
        self._fleet = Fleet(settings)
        self._waiting: list[list[tuple[float, int]]] = [[] for _ in city.metres]
        for passenger, (point, time_s) in enumerate(
            zip(shift.point.tolist(), shift.time_s.tolist(), strict=True)
        ):
            self._waiting[point].append((time_s, passenger))
        self.empty_m, self.fares = 0.0, 0

    def run(self, starts: Snaps) -> None:
        """Drive a cab from each start until the shift ends."""
        cabs = [self._drive(starts.take(cab)) for cab in range(len(starts))]
        due = [(self._shift.begin_s, cab) for cab in range(len(cabs))]
        while due[0][0] < self._shift.end_s:
            heapq.heapreplace(due, (next(cabs[due[0][1]]), due[0][1]))

    def _drive(self, place: Snaps | int) -> Iterator[float]:
        """One cab's life, which yields the time of the next thing that it does."""
        shift, now_s = self._shift, self._shift.begin_s
        while True:
            for point, leg_m, leg_s in self._route(place, now_s):
                self.empty_m += leg_m * min((shift.end_s - now_s) / max(leg_s, 1e-9), 1.0)
                now_s, place = now_s + leg_s, point
                yield now_s
                if (passenger := self._take(point, now_s)) is not None:
                    self.fares += 1
                    now_s += float(shift.fare_s[passenger])
                    if shift.dropoffs.edge[passenger] >= 0:
                        place = shift.dropoffs.take(passenger)
                    yield now_s
                    break

    def _route(self, place: Snaps | int, now_s: float) -> list[tuple[int, float, float]]:
        """The stops that the fleet's strategy gives a cab, each with its leg in metres and seconds."""
        city, model = self._city, self._city.model
        slot = self._shift.slots[int((now_s - self._shift.begin_s) // 3600)]
        start = city.metres[place] if isinstance(place, int) else model.shortest.from_snaps(place)[0]
        request = Request(
            start=start,
            time_s=now_s,
            cabs=1,
            strategy=self._strategy,
            unit="m",
            arrivals_per_s=model.point_set.arrivals_per_s[slot],
            deadline=time.monotonic() + city.query.budget_s(),
        )
        first, *later = self._fleet.dispatch([SlotQuery(model, city.query, slot, None).searcher()], request)[
            0
        ].solution.stops
        seconds = city.seconds(slot)
        if isinstance(place, int):
            first_s = seconds[place, first]
        else:
            first_s = model.shortest.path_from(place.edge.item(), place.fraction.item(), first).total(
                edge_seconds(model, slot)
            )
        legs = [
            (to, city.metres[at, to], seconds[at, to]) for at, to in zip([first, *later], later, strict=False)
        ]
        return [(first, float(start[first]), float(first_s)), *legs]

    def _take(self, point: int, now_s: float) -> int | None:
        """The passenger who has stood longest at a point, if anyone is there."""
        waiting = self._waiting[point]
        first = bisect_left(waiting, (now_s, -1))
        if first < len(waiting) and waiting[first][0] <= now_s + self._patience_s:
            return waiting.pop(first)[1]
        return None
