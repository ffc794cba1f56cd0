"""Hours on the city's clock.

A model follows the hour of the week, from 0 on Monday at 00:00. A slot is coarser: the 24 hours of a weekday,
then the 24 of a weekend day.
"""

from __future__ import annotations

from datetime import date, datetime, timedelta
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from msr_core.arrays import Floats, Ints

if TYPE_CHECKING:
    import pandas as pd

HOURS = 24
SLOTS = 2 * HOURS
WEEK_HOURS = 7 * HOURS
DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_EPOCH = date(1970, 1, 1)
_SATURDAY = 5
SLOT_OF_WEEK_HOUR = np.arange(WEEK_HOURS) % HOURS + HOURS * (np.arange(WEEK_HOURS) // HOURS >= _SATURDAY)


def week_hour_of(local: datetime) -> int:
    """The hour of the week of one local time."""
    return local.hour + HOURS * local.weekday()


@cache
def week_hour_name(week_hour: int) -> str:
    """An hour of the week as people read it, such as `Friday 23:00-24:00`."""
    day, hour = divmod(week_hour, HOURS)
    return f"{DAY_NAMES[day]} {hour:02}:00-{hour + 1:02}:00"


def slot_of(local: datetime) -> int:
    """The slot of one local time."""
    return int(SLOT_OF_WEEK_HOUR[week_hour_of(local)])


@cache
def slot_name(slot: int) -> str:
    """A slot as people read it, such as `weekday 18:00-19:00`."""
    weekend, hour = divmod(slot, HOURS)
    return f"{'weekend' if weekend else 'weekday'} {hour:02}:00-{hour + 1:02}:00"


def clock_hours(times: pd.Series, tz: str) -> Ints:
    """Whole hours since 1970 on the city's wall clock: the day is `// 24` and the hour `% 24`."""
    local = times.dt.tz_convert(tz).dt.tz_localize(None)
    return np.asarray(local.to_numpy().astype("datetime64[h]").view(np.int64))


def epoch_seconds(times: pd.Series) -> Floats:
    """Seconds since 1970 in UTC; NaN where there is no time."""
    return np.asarray((times.dt.tz_convert(None).to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "s"))


def week_hours_of(hours: Ints) -> Ints:
    """The hours of the week of `clock_hours`."""
    return (hours + HOURS * _EPOCH.weekday()) % WEEK_HOURS


def slots_of(hours: Ints) -> Ints:
    """The slots of `clock_hours`."""
    return SLOT_OF_WEEK_HOUR[week_hours_of(hours)]


def day_number(day: date) -> int:
    """Days since 1970, as in `clock_hours`."""
    return day.toordinal() - _EPOCH.toordinal()


def day_of(number: int) -> date:
    """The inverse of `day_number`."""
    return _EPOCH + timedelta(days=int(number))
