"""Resolve tags and their `:conditional` forms into the minutes of the week in which a taxi is free to pass.

A set of minutes or hours of the week is an int, whose bit 0 is the first of Monday on the city's clock.
"""

import operator
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date, datetime, time, timedelta
from functools import lru_cache, reduce
from typing import NamedTuple

from opening_hours import OpeningHours, State, validate

from msr_core.slots import WEEK_HOURS
from routing.roads.io.tags.sizes import TAXI_SIZE, amount

Tags = Mapping[str, str]
Meaning = Callable[[str], bool | None]
"""Whether a tag's value lets a taxi pass; None where it says nothing."""

ALWAYS = (1 << 60 * WEEK_HOURS) - 1
ALL_HOURS = (1 << WEEK_HOURS) - 1
# The kinds of traffic that a taxi belongs to. A later one is more specific, and overrules those before.
MODES = ("vehicle", "motor_vehicle", "motorcar", "psv", "taxi")

_WEEK, _MINUTE, _HOUR = timedelta(weeks=1), timedelta(minutes=1), (1 << 60) - 1
_WEEKS_AHEAD = 53
_OTHER_TRAFFIC = {"hgv", "bus", "bicycle", "motorcycle", "trailer", "caravan", "hazmat", "agricultural"}
_COMPARISON = re.compile(rf"({'|'.join(TAXI_SIZE)})\s*([<>]=?)\s*(.+)")
_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class When(NamedTuple):
    """The minutes in which a condition may hold, and those in which it is sure to."""

    maybe: int
    surely: int


_UNKNOWN = When(ALWAYS, 0)


class Calendar:
    """Reads conditions for the weeks of some `days` and of the coming year, with the sun of a (lat, lon).

    Doubt keeps a cab out: a ban counts wherever it may hold, and a permission only where it is sure to.
    """

    def __init__(self, days: Iterable[date] = (), place: tuple[float, float] | None = None) -> None:
        coming = (date.today() + week * _WEEK for week in range(_WEEKS_AHEAD))
        self._mondays = {datetime.combine(day - timedelta(day.weekday()), time()) for day in (*days, *coming)}
        self._place = place
        self._known: dict[str, When] = {}
        self.unreadable: set[str] = set()
        """The conditions met so far that could not be read."""
        self.dated: set[str] = set()
        """Those whose hours differ from week to week."""

    def resolve(self, tags: Tags, keys: Iterable[str], meaning: Meaning, free: int = ALWAYS) -> int:
        """The minutes that are free once each of the keys, in turn, has overruled those before it."""
        for key in keys:
            if key not in tags:
                continue
            if not key.endswith(":conditional"):
                free = {True: ALWAYS, False: 0, None: free}[meaning(tags[key].strip().lower())]
            elif "@" not in tags[key]:
                self.unreadable.add(tags[key])
                free = free if meaning(tags[key].strip().lower().partition(" ")[0]) else 0
            else:
                for value, condition in clauses(tags[key]):
                    if (lets_pass := meaning(value)) is not None:
                        when = self.when(condition)
                        free = free | when.surely if lets_pass else free & ~when.maybe
        return free

    def when(self, condition: str) -> When:
        """When all the parts of a condition hold for a taxi."""
        maybe = surely = ALWAYS
        for part in re.split(r"\s+and\s+", condition, flags=re.IGNORECASE):
            part = part.strip("() ")
            if part not in self._known:
                self._known[part] = self._read(part)
            maybe, surely = maybe & self._known[part].maybe, surely & self._known[part].surely
        return When(maybe, surely)

    def _read(self, text: str) -> When:
        if text in MODES or text in _OTHER_TRAFFIC:
            return When(ALWAYS, ALWAYS) if text in MODES else When(0, 0)
        if (found := _COMPARISON.fullmatch(text)) and (limit := amount(found[3])):
            return When(ALWAYS, ALWAYS) if _COMPARE[found[2]](TAXI_SIZE[found[1]], limit) else When(0, 0)
        hours = _as_meant(text)
        # No calendar of school holidays exists, so the library would take them never to come.
        if not validate(hours) or re.search(r"\bSH\b(?!.*\b(off|closed)\b)", hours):
            self.unreadable.add(text)
            return _UNKNOWN
        # Finding the time zone of a place is slow, and only the sun needs it.
        place = self._place if re.search("sun(rise|set)|dawn|dusk", hours) else None
        parsed = OpeningHours(hours, coords=place, auto_country=False)
        weeks = {_week(parsed, monday) for monday in self._mondays}
        if any(week.maybe != week.surely for week in weeks):
            self.unreadable.add(text)
        elif len(weeks) > 1:
            self.dated.add(text)
        maybe, surely = zip(*weeks, strict=True)
        return When(reduce(operator.or_, maybe), reduce(operator.and_, surely))


def clauses(text: str) -> Iterator[tuple[str, str]]:
    """The values and conditions of `no @ (Mo; We); yes @ 10:00-12:00`. Either may hold a semicolon."""
    value, *pieces = text.split("@")
    for piece in pieces[:-1]:
        condition, _, following = piece.rpartition(")" if piece.lstrip().startswith("(") else ";")
        yield value.strip("; ,").lower(), condition
        value = following
    if pieces:
        yield value.strip("; ,").lower(), pieces[-1].strip("; ")


@lru_cache(1024)
def closed_hours(free: int) -> int:
    """The hours of the week of which some minute is not free."""
    return sum(1 << hour for hour in range(WEEK_HOURS) if (free >> 60 * hour) & _HOUR != _HOUR)


def _as_meant(hours: str) -> str:
    """By the syntax `Mo 07:00-09:00; Mo 16:00-18:00` is the afternoon alone, but whoever maps it means both."""
    joined, days_before = "", None
    for rule in hours.split(";"):
        timed = re.fullmatch(r"\s*(.*?)\s*\d?\d:\d\d\s*-[-\d:, ]*", rule)
        adds = timed and days_before is not None and timed[1] in ("", days_before)
        joined += f", {rule.strip()}" if adds else f";{rule}"
        if not adds:
            days_before = timed[1] if timed else None
    return joined[1:]


def _week(hours: OpeningHours, monday: datetime) -> When:
    maybe = surely = 0
    for start, end, state, comment in hours.intervals(monday, monday + _WEEK):
        if state != State.CLOSED:
            first, last = (max((each.replace(tzinfo=None) - monday) // _MINUTE, 0) for each in (start, end))
            minutes = ((1 << last) - (1 << first)) & ALWAYS
            maybe |= minutes
            # A comment, such as "on match days", narrows the rule in a way that only a person can tell.
            surely |= minutes if state == State.OPEN and not comment else 0
    return When(maybe, surely)
