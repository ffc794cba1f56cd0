"""The fares that cabs already sent are expected to take, by place and time."""

import threading

import numpy as np
from numpy.typing import ArrayLike

from msr_core.arrays import Bools, Floats

_COLUMNS = {"ticket": "i8", "from_s": "f8", "until_s": "f8", "place": "i8", "fares": "f8"}
_KEPT_TOTALS = 4
_LEAST_ROOM = 1000


class ClaimTable:
    """Claims on numbered places. Times may come in any order, and threads may share it.

    Beyond about `most` entries the oldest go. With a `step_s`, time is rounded to such steps, and the totals of
    the latest steps are kept up to date, so that a request costs the same however many cabs there are.
    """

    def __init__(self, most: int, step_s: float = 0.0) -> None:
        self._most, self._step_s, self._lock = most, step_s, threading.Lock()
        self._entries = {name: np.zeros(0, kind) for name, kind in _COLUMNS.items()}
        self._count = self._tickets = 0
        self._totals: dict[float, Floats] = {}

    def add(self, from_s: float, until_s: ArrayLike, place: ArrayLike, fares: Floats) -> int:
        """Claim some places, each until its own time. The ticket that comes back can `remove` them."""
        with self._lock:
            self._make_room(len(fares))
            self._tickets += 1
            rows = slice(self._count, self._count + len(fares))
            for column, values in zip(
                self._entries.values(), (self._tickets, from_s, until_s, place, fares), strict=True
            ):
                column[rows] = values
            self._count = rows.stop
            self._update(rows, 1.0)
            return self._tickets

    def remove(self, ticket: int) -> None:
        """Withdraw a claim, if it is still there."""
        with self._lock:
            rows = slice(*self._entries["ticket"][: self._count].searchsorted([ticket, ticket + 1]))
            self._update(rows, -1.0)
            self._entries["fares"][rows] = 0

    def totals(self, time_s: float, places: int) -> Floats:
        """By place: the fares that are claimed at a time."""
        with self._lock:
            if not self._step_s:
                return self._sum(time_s, places)
            if (step := round(time_s / self._step_s) * self._step_s) not in self._totals:
                self._totals = dict(list(self._totals.items())[1 - _KEPT_TOTALS :]) | {
                    step: self._sum(step, places)
                }
            # Removing a claim can leave a rounding error.
            return np.maximum(self._totals[step], 0)

    def _live(self, rows: slice, time_s: float) -> Bools:
        return (self._entries["from_s"][rows] <= time_s) & (time_s < self._entries["until_s"][rows])

    def _sum(self, time_s: float, places: int) -> Floats:
        rows = slice(self._count)
        fares = self._entries["fares"][rows] * self._live(rows, time_s)
        return np.bincount(self._entries["place"][rows], fares, places)[:places].astype(np.float64)

    def _update(self, rows: slice, sign: float) -> None:
        place, fares = self._entries["place"][rows], sign * self._entries["fares"][rows]
        for time_s, totals in self._totals.items():
            np.add.at(totals, place, fares * self._live(rows, time_s))

    def _make_room(self, count: int) -> None:
        if self._count + count > len(self._entries["fares"]):
            kept = np.flatnonzero(self._entries["fares"][: self._count])[-self._most :]
            spare = len(kept) // 2 + count + _LEAST_ROOM
            self._entries = {name: np.pad(column[kept], (0, spare)) for name, column in self._entries.items()}
            self._count, self._totals = len(kept), {}
