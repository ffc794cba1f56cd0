"""Time slots: the 24 hours of a weekday, then the 24 of a weekend day, in the city's time."""

from __future__ import annotations

from datetime import date, datetime, timedelta
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

HOURS = 24
SLOTS = 2 * HOURS
_EPOCH = date(1970, 1, 1)
_SATURDAY = 5


def slot_of(local: datetime) -> int:
    """The slot of one local time."""
    return local.hour + HOURS * (local.weekday() >= _SATURDAY)


@cache
def slot_name(slot: int) -> str:
    """A slot as people read it, such as `weekday 18:00-19:00`."""
    weekend, hour = divmod(slot, HOURS)
    return f"{'weekend' if weekend else 'weekday'} {hour:02}:00-{hour + 1:02}:00"


def clock_hours(times: pd.Series, tz: str) -> NDArray[np.int64]:
    """Whole hours since 1970 on the city's wall clock: the day is `// 24` and the hour `% 24`."""
    local = times.dt.tz_convert(tz).dt.tz_localize(None)
    return np.asarray(local.to_numpy().astype("datetime64[h]").view(np.int64))


def epoch_seconds(times: pd.Series) -> NDArray[np.float64]:
    """Seconds since 1970 in UTC; NaN where there is no time."""
    return np.asarray((times.dt.tz_convert(None).to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "s"))


def slots_of(hours: NDArray[np.int64]) -> NDArray[np.int64]:
    """The slots of `clock_hours`."""
    days, hour = np.divmod(hours, HOURS)
    return np.asarray(hour + HOURS * ((days + _EPOCH.weekday()) % 7 >= _SATURDAY))


def day_number(day: date) -> int:
    """Days since 1970, as in `clock_hours`."""
    return day.toordinal() - _EPOCH.toordinal()


def day_of(number: int) -> date:
    """The inverse of `day_number`."""
    return _EPOCH + timedelta(days=int(number))
