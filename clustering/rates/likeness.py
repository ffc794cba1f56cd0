"""Which hours of the week are alike, going by where and how many passengers get in."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from clustering.settings import PoolingSettings
from msr_core.arrays import Floats, Ints
from msr_core.slots import HOURS, SLOT_OF_WEEK_HOUR, WEEK_HOURS

# Districts of 0.01 degrees, about a kilometre.
_CELLS_PER_DEGREE = 100
_COLUMNS = 360 * _CELLS_PER_DEGREE + 1
_DAYS_AHEAD, _CLOCK = np.divmod(
    (np.arange(WEEK_HOURS) - np.arange(WEEK_HOURS)[:, None]) % WEEK_HOURS + HOURS // 2, HOURS
)
HOURS_APART = np.abs(_CLOCK - HOURS // 2)
"""Between two hours of the week, on the face of the clock: 0 for the same hour of another day."""


@dataclass(frozen=True, eq=False)
class WeeklyDemand:
    """Pick-ups by district and hour of the week, where there are any."""

    key: Ints
    pickups: Floats

    @classmethod
    def of(cls, lat: ArrayLike, lon: ArrayLike, week_hour: Ints) -> "WeeklyDemand":
        """Count pick-ups."""
        row, column = (
            np.rint((np.asarray(axis) + 180) * _CELLS_PER_DEGREE).astype(np.int64) for axis in (lat, lon)
        )
        key, pickups = np.unique((row * _COLUMNS + column) * WEEK_HOURS + week_hour, return_counts=True)
        return cls(key, pickups.astype(np.float64))

    def __add__(self, other: "WeeklyDemand") -> "WeeklyDemand":
        key, place = np.unique(np.concatenate([self.key, other.key]), return_inverse=True)
        pickups = np.bincount(place, np.concatenate([self.pickups, other.pickups]), len(key))
        return WeeklyDemand(key, pickups.astype(np.float64))

    def table(self) -> Floats:
        """By hour of the week and district."""
        districts, district = np.unique(self.key // WEEK_HOURS, return_inverse=True)
        table = np.zeros((WEEK_HOURS, len(districts)))
        table[self.key % WEEK_HOURS, district] = self.pickups
        return table


def likeness_of(demand: WeeklyDemand, hours_seen: Floats, settings: PoolingSettings) -> Floats:
    """How much each hour of the week (column) says about each other (row): 1 about itself, and less otherwise.

    The same hour on two days is alike so far as the districts' rates around it differ by no more than chance.
    Where there are few pick-ups, the calendar decides. The weight falls further with each hour of the clock.
    """
    hour, pickups = np.arange(WEEK_HOURS), demand.table()
    by_day = np.ones((WEEK_HOURS, 7))
    for days in range(1, 7):
        other = (hour + days * HOURS) % WEEK_HOURS
        share = (hours_seen / np.maximum(hours_seen + hours_seen[other], 1))[:, None]
        both = pickups + pickups[other]
        variance = both * share * (1 - share)
        excess = np.divide(
            (pickups - both * share) ** 2 - variance, variance, np.zeros_like(both), where=variance > 0
        )
        # The hours on either side add evidence. The excess over chance estimates the variance of the log ratio.
        excess, evidence = (
            np.sum([np.roll(each.sum(axis=1), shift) for shift in (-1, 0, 1)], axis=0)
            for each in (excess, variance)
        )
        calendar = (SLOT_OF_WEEK_HOUR[other] != SLOT_OF_WEEK_HOUR) * -np.log(
            max(settings.other_days_weight, 1e-9)
        )
        unlike = (excess / settings.unlike_variance + settings.calendar_fares * calendar) / (
            evidence + settings.calendar_fares
        )
        by_day[:, days] = np.exp(-np.maximum(unlike, 0))
    return np.asarray(by_day[hour[:, None], _DAYS_AHEAD % 7] * settings.next_hour_weight**HOURS_APART)
