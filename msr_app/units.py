"""Places, times and quantities, as people type and read them."""

import math
import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta, tzinfo
from typing import get_args

from msr_core.checking import wrong_type
from msr_core.errors import MsrError, Option

Location = tuple[float, float]
"""Latitude and longitude, in WGS84 degrees."""

Amount = str | float | timedelta
"""Text with a unit, a number of metres or seconds, or a duration."""

Time = str | date | None
"""ISO 8601 or a datetime, local unless it has an offset; "18:30" today; the next "Fri 23:00"; `None` for now."""

_METRES = {"": 1.0, "m": 1.0, "km": 1000.0, "mi": 1609.344}
_SECONDS = {"": 1.0, "s": 1.0, "sec": 1.0, "min": 60.0, "h": 3600.0}
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_CLOCK = re.compile(
    r"(?:(?P<day>[a-z]{3,9})[.,]?\s+)?(?P<hour>\d\d?)(?=:|\s*[ap]m)(?::(?P<minute>\d\d)(?::(?P<second>\d\d))?)?"
    r"\s*(?:(?P<half>[ap])m)?",
    re.IGNORECASE,
)
# In a URL, the plus of an offset arrives as a space.
_LOST_PLUS = re.compile(r"(:\d\d(?:[.,]\d+)?) (?=\d\d(?::?\d\d)?$)")


def parse_location(value: str | Location, option: str = "at") -> Location:
    """A location from `LAT,LON` or a pair of numbers."""
    try:
        parts = value.strip(" ()[]").replace("−", "-").split(",") if isinstance(value, str) else value
        lat, lon = (float(part) for part in parts)
    except (TypeError, ValueError, OverflowError):
        lat = lon = math.nan
    if not (math.isfinite(lat) and math.isfinite(lon)):
        raise MsrError(Option(option, value), " is not a location. Give LAT,LON, such as 37.7793,-122.4193.")
    return lat, lon


def parse_heading(value: str | float | None) -> float | None:
    """Degrees clockwise from north. `None`, and the NaN of an empty cell, mean that it is unknown."""
    try:
        degrees = math.nan if value is None else float(value)
    except (TypeError, ValueError):
        degrees = math.inf
    if abs(degrees) > 360:
        raise MsrError(
            Option("heading", value), " is not a heading. Give degrees clockwise from north, 0 to 360."
        )
    return None if math.isnan(degrees) else degrees % 360


def _quantity(value: Amount, units: Mapping[str, float], option: str, fix: str) -> float:
    found = re.fullmatch(r"\s*(\d*\.?\d+(?:e[+-]?\d+)?)\s*([a-z]*)\s*", str(value).lower())
    if not found or found[2] not in units or not 0 < float(found[1]) * units[found[2]] < 1e12:
        raise MsrError(Option(option, value), f" is not {fix}.")
    return float(found[1]) * units[found[2]]


def parse_metres(value: Amount, option: str) -> float:
    """A distance such as `10km`, `800m` or `5mi`; a bare number is metres."""
    return _quantity(value, _METRES, option, "a distance above 0. Write 10km, 800m or 5mi")


def parse_seconds(value: Amount, option: str) -> float:
    """A duration such as `30min`, `90s` or `1h`; a bare number is seconds."""
    value = value.total_seconds() if isinstance(value, timedelta) else value
    return _quantity(value, _SECONDS, option, "a time above 0. Write 30min, 90s or 1h")


def check_choice(value: object, option: str, choices: object) -> None:
    """Refuse a value that is not one of a `Literal`."""
    if value not in get_args(choices):
        raise MsrError(Option(option, value), f" is unknown. Choose from {', '.join(get_args(choices))}.")


def parse_stops(value: str | int | tuple[int, int]) -> tuple[int, int]:
    """The least and the most stops, from `3-5`, a pair, or one number for exactly that many."""
    text = "-".join(map(str, value)) if isinstance(value, tuple | list) else str(value)
    found = re.fullmatch(r"\s*(\d{1,6})\s*(?:-\s*(\d{1,6})\s*)?", text)
    if not found or not 1 <= int(found[1]) <= int(found[2] or found[1]):
        raise MsrError(
            Option("stops", value), " is not a range of stops. Write 3-5 (least first, from 1) or 4."
        )
    return int(found[1]), int(found[2] or found[1])


def parse_hours(text: str) -> tuple[int, ...]:
    """The hours in a list of ranges: `18-19` is the one hour from 18:00, and `22-2` runs over midnight."""
    hours: set[int] = set()
    for part in text.split(","):
        found = re.fullmatch(r"\s*(\d\d?)\s*(?:-\s*(\d\d?)\s*)?", part)
        first, end = (int(found[1]), int(found[2] or int(found[1]) + 1)) if found else (0, 0)
        if first > 23 or end > 24 or first == end:
            raise MsrError(
                Option("hours", text),
                " is not a range of hours from 0 to 24. "
                "Write 18-19 for the hour from 18:00, or several such as 7-10,22-2.",
            )
        hours.update(hour % 24 for hour in range(first, end if end > first else end + 24))
    return tuple(sorted(hours))


def parse_date(value: str | date, option: str) -> date:
    """A calendar day."""
    if isinstance(value, date):
        return date(value.year, value.month, value.day)
    try:
        return date.fromisoformat(value.strip())
    except ValueError:
        raise MsrError(Option(option, value), " is not a date. Write it as 2008-05-28.") from None


def parse_time(value: Time, zone: tzinfo) -> datetime:
    """A moment on the city's clock. A time with no offset is local already, and `None` is now."""
    if value is None:
        return datetime.now(zone).replace(microsecond=0)
    if not isinstance(value, str | date) and type(value).__name__ != "datetime64":
        raise wrong_type("time", value, "text such as 2008-06-04T18:30, or a datetime")
    try:
        # pandas' Timestamp is a datetime that JSON writers refuse. It prints as ISO 8601, as numpy's times do.
        moment = value if type(value) is datetime else _moment(str(value).strip(), zone)
        return moment.replace(tzinfo=zone) if moment.tzinfo is None else moment.astimezone(zone)
    except (ValueError, OverflowError):
        raise MsrError(
            f"The time {value!r} is not an ISO 8601 date and time, or a time of day. "
            'Write it as 2008-06-04T18:30, 18:30 or "Fri 23:00".'
        ) from None


def _moment(text: str, zone: tzinfo) -> datetime:
    if clock := _CLOCK.fullmatch(text):
        return _coming_moment(clock, datetime.now(zone))
    return datetime.fromisoformat(_LOST_PLUS.sub(r"\1+", text) if " " in text else text)


def _coming_moment(clock: re.Match[str], now: datetime) -> datetime:
    """A time of day today, or on a weekday the next time that it comes round, this minute included."""
    hour, half = int(clock["hour"]), (clock["half"] or "").lower()
    if half and not 1 <= hour <= 12:
        raise ValueError
    hour = hour % 12 + (12 if half == "p" else 0) if half else hour
    moment = now.replace(
        hour=hour, minute=int(clock["minute"] or 0), second=int(clock["second"] or 0), microsecond=0, fold=0
    )
    if not clock["day"]:
        return moment
    (weekday,) = (at for at, name in enumerate(_WEEKDAYS) if name.startswith(clock["day"].lower()))
    moment += timedelta(days=(weekday - now.weekday()) % 7)
    return moment + timedelta(days=7) if moment < now.replace(second=0, microsecond=0) else moment


def format_metres(metres: float) -> str:
    """A distance for a driver: `350 m` or `2.4 km`."""
    return f"{round(metres, -1):.0f} m" if metres < 995 else f"{metres / 1000:.1f} km"


def format_seconds(seconds: float) -> str:
    """A duration for a driver: `40 s`, `2.5 min` or `25 min`."""
    if seconds < 59.5:
        return f"{seconds:.0f} s"
    return f"{round(seconds / 60, 1 if seconds < 600 else 0):g} min"


def format_hours(hours: Sequence[int] | None) -> str:
    """Some hours of the day, such as `7-10 h, 18-19 h`."""
    if not hours:
        return "all hours"
    firsts, lasts = ([hour for hour in hours if hour + step not in hours] for step in (-1, 1))
    return ", ".join(f"{first}-{last + 1} h" for first, last in zip(firsts, lasts, strict=True))


def format_cost(value: float, unit: str) -> str:
    """A cost in its unit, `m` or `s`."""
    return format_metres(value) if unit == "m" else format_seconds(value)
