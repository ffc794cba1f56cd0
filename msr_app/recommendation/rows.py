"""Check the places, times, ids and headings that a program gives."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from msr_app.model.city import City
from msr_app.recommendation.starts import Cabs
from msr_app.units import Location, Time, parse_heading, parse_location
from msr_core.arrays import Floats
from msr_core.errors import MsrError

Locations = Sequence[Location] | Floats
Headings = float | Sequence[float | None] | None


def one_cab(
    city: City, at: Location | str, time: Time, heading: float | None, cab_id: str | None = None
) -> Cabs:
    """The row of a single request."""
    named = None if cab_id is None else str(cab_id)
    return Cabs(np.array([parse_location(at)]), [city.local_time(time)], [named], [parse_heading(heading)])


def many_cabs(
    city: City,
    locations: Locations,
    times: Time | Sequence[Time],
    headings: Headings,
    cab_ids: Sequence[str | None] | None,
) -> Cabs:
    """The rows of a batch."""
    try:
        places = np.asarray(locations, dtype=np.float64)
        if places.size and places.shape[1:] != (2,):
            raise ValueError
    except (TypeError, ValueError):
        raise MsrError("The locations are not pairs of numbers. Give a list of (lat, lon).") from None
    each = _one_each(times, len(places), "times")
    # Two datetimes of a repeated hour are equal and yet differ, so only text is looked up.
    known = {time: city.local_time(time) for time in set(each) if not isinstance(time, datetime)}
    return Cabs(
        places.reshape(-1, 2),
        [city.local_time(time) if isinstance(time, datetime) else known[time] for time in each],
        [None if cab is None else str(cab) for cab in _one_each(cab_ids, len(places), "cab ids")],
        [
            None if heading is None else parse_heading(heading)
            for heading in _one_each(headings, len(places), "headings")
        ],
    )


def _one_each(values: Any, count: int, what: str) -> list[Any]:
    each = [values] * count if isinstance(values, str) or not hasattr(values, "__iter__") else list(values)
    if len(each) != count:
        raise MsrError(f"There are {count} locations but {len(each)} {what}. Give one for each.")
    return each
