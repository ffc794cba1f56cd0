"""Replay real pick-ups as passengers, each of whom only one cab can take."""

import heapq
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from itertools import pairwise

import numpy as np

from msr_app.model.city import City, edge_seconds
from msr_app.recommendation.fleet import Cab, Dispatcher, FleetSettings
from msr_app.recommendation.problems import HourlyQuery
from msr_app.recommendation.query import Query
from msr_core.arrays import Floats, Ints
from routing.roads.locate.snapping import Snaps

# A cab that has found nobody at its only point in reach tries again after this long.
_RETRY_S = 60.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Shift:
    """A run of whole hours on one day, and its passengers in the order of their real pick-ups."""

    day: int
    begin_s: float
    week_hours: list[int]
    point: Ints
    time_s: Floats
    fare_s: Floats
    dropoffs: Snaps
    """Far from the map where it is unknown: the cab then comes back to the passenger's point."""

    @property
    def end_s(self) -> float:
        """When the replay stops."""
        return self.begin_s + 3600 * len(self.week_hours)


class PointLegs:
    """The legs between points, which the replays of one model share."""

    def __init__(self, city: City) -> None:
        self.city, self.metres = city, city.shortest.matrix()
        # A second pass of the point where a cab stands costs the way to the nearest other point and back.
        trips = self.metres + self.metres.T + np.diag(np.full(len(self.metres), np.inf))
        self.metres += np.diag(np.nan_to_num(trips.min(axis=1), posinf=0.0))
        self._nearest, self.seconds = trips.argmin(axis=1).tolist(), cache(self._seconds)

    def _seconds(self, source: int, goal: int, week_hour: int) -> float:
        via = [source, goal] if source != goal else [source, self._nearest[source], goal]
        paths = (self.city.shortest.path_between(*pair) for pair in pairwise(via))
        seconds = sum(path.total(edge_seconds(self.city, week_hour)) for path in paths if path)
        return seconds + (_RETRY_S if source == goal else 0.0)


class Replay:
    """One fleet in one shift. A passenger stands there for `patience_s` before the real pick-up."""

    def __init__(
        self, legs: PointLegs, query: Query, shift: Shift, patience_s: float, settings: FleetSettings | None
    ) -> None:
        self._legs, self._shift, self._patience_s, self._fleet = (
            legs,
            shift,
            patience_s,
            Dispatcher(settings or FleetSettings()),
        )
        self._asked = [HourlyQuery(legs.city, query, hour, in_fleet=True) for hour in shift.week_hours]
        self._waiting: list[list[tuple[float, int]]] = [[] for _ in legs.metres]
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
        asked = self._asked[int((now_s - self._shift.begin_s) // 3600)]
        legs, city, week_hour = self._legs, asked.city, asked.week_hour
        cab = Cab(None, (0.0, 0.0), datetime.fromtimestamp(now_s, UTC))
        if isinstance(place, int):
            stops = asked.dispatch(self._fleet, legs.metres[place], cab)[0].solution.stops
            stops, route = (place, *stops), []
        else:
            spots = city.snapper.departures(place)
            start = city.shortest.costs_from(spots)[0]
            stops = asked.dispatch(self._fleet, start, cab)[0].solution.stops
            path = city.shortest.path_from(spots.edge[0].tolist(), spots.fraction[0].tolist(), stops[0])
            route = [
                (stops[0], start[stops[0]], path.total(edge_seconds(city, week_hour)) if path else np.inf)
            ]
        return route + [
            (to, legs.metres[at, to], legs.seconds(at, to, week_hour)) for at, to in pairwise(stops)
        ]

    def _take(self, point: int, now_s: float) -> int | None:
        """The passenger who has stood longest at a point, if anyone is there."""
        waiting = self._waiting[point]
        first = bisect_left(waiting, (now_s, -1))
        if first < len(waiting) and waiting[first][0] <= now_s + self._patience_s:
            return waiting.pop(first)[1]
        return None
