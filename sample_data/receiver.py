"""A cab's GPS receiver, which turns its movements into fixes."""

from math import ceil
from typing import NamedTuple

from sample_data.dice import Dice
from sample_data.plane import Place

INTERVAL_S = 60
PARKED_INTERVAL_S = 270
NOISE_M = 6.0


class Fix(NamedTuple):
    """One row of the fleet's file."""

    time_s: int
    place: Place
    occupied: bool


class Receiver:
    """Follows a cab, and logs a fix at intervals and whenever the meter starts or stops."""

    def __init__(self, place: Place, dice: Dice, interval_s: int) -> None:
        self.fixes: list[Fix] = []
        self.time_s = 0.0
        self._place, self._dice, self._interval_s = place, dice, interval_s
        self._occupied = False
        self._due_s = int(dice.between(0, interval_s))

    def move(self, to: Place, seconds: float, *, parked: bool = False) -> None:
        """Go straight to a place at a steady speed."""
        interval_s = PARKED_INTERVAL_S if parked else self._interval_s
        while self._due_s < self.time_s + seconds:
            self._log(self._due_s, self._place.toward(to, (self._due_s - self.time_s) / seconds), interval_s)
        self._place = to
        self.time_s += seconds

    def stand(self, seconds: float, *, parked: bool = False) -> None:
        """Stay in place."""
        self.move(self._place, seconds, parked=parked)

    def set_meter(self, *, occupied: bool) -> None:
        """Log the state of the meter, on the next whole second so that no two fixes share a time."""
        self._occupied = occupied
        self.time_s = ceil(self.time_s)
        self._log(self.time_s, self._place, self._interval_s)

    def _log(self, time_s: int, place: Place, interval_s: int) -> None:
        seen = place.moved(self._dice.noise(NOISE_M), self._dice.noise(NOISE_M))
        self.fixes.append(Fix(time_s, seen, self._occupied))
        self._due_s = time_s + interval_s
