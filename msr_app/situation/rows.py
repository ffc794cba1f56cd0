"""Check the places, times, ids and headings that a program gives."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from msr_app.model.city import City
from msr_app.situation.positions import Locations, Where, many_positions, one_position
from msr_app.situation.starts import Cabs
from msr_app.units import Time, parse_heading, parse_time
from msr_core.errors import MsrError

Headings = float | Sequence[float | None] | None
Rows = tuple[Cabs, tuple[str, ...]]
"""The cabs of a request, and what was in doubt about their frame."""


def one_cab(city: City, at: Where, time: Time, heading: float | None, cab_id: str | None = None) -> Rows:
    """The row of a single request. An argument overrides the column of a frame."""
    zone = ZoneInfo(city.info.tz)
    places, times, cab_ids, headings, warnings = one_position(at, zone)
    return Cabs(
        places,
        [parse_time(times[0] if time is None and times else time, zone)],
        (cab_ids or [None]) if cab_id is None else [str(cab_id)],
        (headings or [None]) if heading is None else [parse_heading(heading)],
    ), warnings


def many_cabs(
    city: City,
    locations: Locations,
    times: Time | Sequence[Time],
    headings: Headings,
    cab_ids: Sequence[str | None] | None,
) -> Rows:
    """The rows of a batch. An argument overrides the column of a frame."""
    zone = ZoneInfo(city.info.tz)
    found = many_positions(locations, zone)
    count = len(found.places)
    each = _one_each(times, found.times, count, "times")
    # Two datetimes of a repeated hour are equal and yet differ, so only text is looked up.
    known = {time: parse_time(time, zone) for time in set(each) if not isinstance(time, datetime)}
    return Cabs(
        found.places,
        [parse_time(time, zone) if isinstance(time, datetime) else known[time] for time in each],
        [None if cab is None else str(cab) for cab in _one_each(cab_ids, found.cab_ids, count, "cab ids")],
        [
            None if heading is None else parse_heading(heading)
            for heading in _one_each(headings, found.headings, count, "headings")
        ],
    ), found.warnings


def _one_each(given: Any, column: Any, count: int, what: str) -> list[Any]:
    values = column if given is None else given
    each = [values] * count if isinstance(values, str) or not hasattr(values, "__iter__") else list(values)
    if len(each) != count:
        raise MsrError(f"There are {count} locations but {len(each)} {what}. Give one for each.")
    return each
