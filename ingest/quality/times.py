"""Whether the times make sense: a data set has a span, a day has 24 hours, and a city is quiet before dawn."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

import numpy as np

from ingest.cleaning.context import Context
from ingest.detection.plans import Plan
from ingest.errors import Message, Switch, with_columns, with_thresholds
from ingest.parsing.times import DAY_MS, EITHER_ORDER, HOUR_MS, SHORT_YEAR, WALL_CLOCK, swap_day_and_month
from ingest.parsing.timezones import abbreviations, to_local
from ingest.rows.findings import Findings
from ingest.settings import CleaningSettings
from msr_core.arrays import Floats
from msr_core.errors import Option

LOCAL_CLOCK: Option = Switch("local_clock")

# The quietest three hours begin at 3 in San Francisco and Shanghai, and at 5 in Shenzhen.
_LULL_HOURS = 3
_LULL_STARTS = [2, 3, 4, 5]
# Read 8 hours off, Shenzhen's flat day is still over twice as busy at its quietest before dawn as in its lull.
_BUSY_RATIO = 1.7
# In standard errors. There are 20 other hours at which chance could make a lull.
_BEYOND_CHANCE = 4.0
_ROLLOVER_DAYS = 1024 * 7
_GROUPS_SHOWN = 4

TWELVE_HOURS: Message = (
    "The times look like those of a 12-hour clock with no AM or PM: the hours run from 1 to 12, and none "
    "is 0 or "
    "later. The afternoon then lies over the morning. Export them with a 24-hour clock, or name a column "
    "of AM/PM with ",
    with_columns("am_pm"),
    ".",
)


@dataclass(frozen=True)
class DateGroup:
    """Days since 1970 with no long gap between them."""

    first: int
    last: int
    rows: int
    stray: bool = False

    def __str__(self) -> str:
        days = sorted({str(date(1970, 1, 1) + timedelta(day)) for day in (self.first, self.last)})
        return f"{' to '.join(days)} ({self.rows:,} {'row' if self.rows == 1 else 'rows'})"


def date_groups(findings: Findings, month_first: bool, settings: CleaningSettings) -> list[DateGroup]:
    """The dates of the input in groups, the largest first. The small ones are stray if they are few rows in all."""
    hours, flags = np.array(list(findings.hours)).T
    swapped = (flags & EITHER_ORDER > 0) & month_first
    days = np.where(swapped, swap_day_and_month(hours * HOUR_MS), hours * HOUR_MS) // DAY_MS
    order = np.argsort(days)
    days, rows = days[order], np.array(list(findings.hours.values()))[order]
    # Zones move a time by up to a day, so groups must lie further apart than that.
    cuts = np.flatnonzero(np.diff(days) > max(settings.stray_days, 3)) + 1
    found = [
        (int(own[0]), int(own[-1]), int(count.sum()))
        for own, count in zip(np.split(days, cuts), np.split(rows, cuts), strict=True)
    ]
    main, *others = sorted(found, key=lambda group: (-group[2], -group[0]))
    limit = settings.stray_share * rows.sum()
    few = sum(count for *_, count in others if count <= limit) <= limit
    return [DateGroup(*main), *(DateGroup(*group, stray=bool(few and group[2] <= limit)) for group in others)]


def on_twelve_hours(findings: Findings, zone: str) -> bool:
    """Whether the clock goes from 12 to 1, in `zone` for times with an offset.

    A real extract seldom runs from 01:00 to 12:59 exactly.
    """
    hours, flags = np.array(list(findings.hours)).T
    shown = np.where(flags & WALL_CLOCK, hours, to_local(hours * HOUR_MS, zone) // HOUR_MS)
    return {1, 12} <= set((shown % 24).tolist()) <= set(range(1, 13))


def form_warnings(findings: Findings, tz: str) -> Iterator[Message]:
    """Doubts about how dates and zones were written."""
    if findings.mixed_dates:
        yield (
            "A column mixes two forms of date, {} and {}. A spreadsheet converts the dates that it can, often "
            "wrongly, and leaves the rest as text. If so, export the data again.".format(
                *findings.mixed_dates
            ),
        )
    if SHORT_YEAR in findings.date_forms:
        yield (
            f"In dates such as {findings.date_forms[SHORT_YEAR]}, the year was taken to come last. If it "
            "comes first, give the pattern, as in ",
            Option("time_format", "%y/%m/%d %H:%M:%S"),
            ".",
        )
    if foreign := sorted(
        zone for zone in findings.unread_zones if zone.upper() not in abbreviations(tz, 2020)
    ):
        yield (
            f"The zone {foreign[0]!r} that stands with the times was passed over, and they were taken as "
            f"{tz}'s. "
            "If they are not, give its IANA name with ",
            Option("input_tz"),
            ".",
        )


def span_warnings(groups: Sequence[DateGroup], settings: CleaningSettings) -> Iterator[Message]:
    """Dates that lie years from the rest, or in the future."""
    main = groups[0]
    for stray in (True, False):
        if others := [group for group in groups[1:] if group.stray == stray]:
            behind = any(main.first - 2 <= group.first + _ROLLOVER_DAYS <= main.last + 2 for group in others)
            cause = (
                "a receiver that missed a rollover of the GPS week, and is 1,024 weeks behind"
                if behind
                else "a device with a wrong clock"
            )
            listed = ", ".join(map(str, others[:_GROUPS_SHOWN])) + (
                " and others" if others[_GROUPS_SHOWN:] else ""
            )
            start = (
                f"Some dates are over {settings.stray_days:g} days from the rest: {listed}, beside {main}."
            )
            if stray:
                yield (
                    f"{start} They were dropped, as from {cause}. To keep them, give ",
                    with_thresholds(stray_share=0),
                    ".",
                )
            else:
                yield (
                    f"{start} If they come from {cause}, drop all but the largest group with ",
                    with_thresholds(stray_share=1),
                    ".",
                )
    if main.last > datetime.now(UTC).timestamp() * 1000 / DAY_MS + 2:
        yield (
            f"The dates run into the future: {main}. Check the devices' clocks and ",
            Option("time_format"),
            ".",
        )


def clock_warnings(
    plans: Sequence[Plan], findings: Findings, pickup_hours: Mapping[int, int], context: Context
) -> Iterator[Message]:
    """The one likeliest sign that the times are in another zone than they seem, or on a 12-hour clock."""
    usual = {
        plan.layout.usual_clock: plan.layout.name for plan in plans if not (plan.input_tz or plan.local_clock)
    }
    if on_twelve_hours(findings, context.tz):
        yield TWELVE_HOURS
    elif rhythm := _rhythm_warning(findings, pickup_hours, context):
        yield rhythm
    elif "utc" in usual and None in findings.clocks:
        yield (
            f"Tables in the {usual['utc']} layout hold the server's time, mostly UTC, but with no offset "
            "these were "
            f"taken as {context.tz}'s. Say which with ",
            Option("input_tz", "UTC"),
            " or ",
            Option("input_tz", context.tz),
            ".",
        )
    elif "local" in usual and findings.absolute_times:
        yield (
            f"Records in the {usual['local']} layout are published in local clock time, which copies often "
            "label as UTC "
            "or write as epochs. These were taken at their word. If they are clock times, give ",
            LOCAL_CLOCK,
            ".",
        )


def _rhythm_warning(findings: Findings, pickup_hours: Mapping[int, int], context: Context) -> Message:
    counts, watched = _by_hour_of_day(pickup_hours, context.tz)
    if (lull := _misplaced_lull(counts, watched)) is None:
        return ()
    middle = np.array([sorted(pickup_hours)[len(pickup_hours) // 2] * HOUR_MS])
    city_h, clock_h = (
        round(int((to_local(middle, zone) - middle)[0]) / HOUR_MS)
        for zone in (context.tz, context.clock_zone)
    )
    if findings.absolute_times:
        cause, option, shift = (
            "local clock times that are written as epochs or labelled as UTC",
            LOCAL_CLOCK,
            -clock_h,
        )
    elif context.clock_zone == context.tz:
        cause, option, shift = "in UTC", Option("input_tz", "UTC"), city_h
    else:
        cause, option, shift = "the city's own clock times", Option("input_tz", context.tz), clock_h - city_h
    start = (
        f"The hours of the day look shifted: pick-ups are fewest from {lull:02}:00 to "
        f"{(lull + _LULL_HOURS) % 24:02}:00, "
        "though a city is quietest before dawn."
    )
    if shift and _misplaced_lull(np.roll(counts, shift), np.roll(watched, shift)) is None:
        return (
            f"{start} If the times are {cause}, give ",
            option,
            f", which moves that to {(lull + shift) % 24:02}:00.",
        )
    return (
        f"{start} Unless the data is of night shifts, name the zone of the clock that wrote the times with ",
        Option("input_tz"),
        *((" and ", LOCAL_CLOCK) if findings.absolute_times else ()),
        ".",
    )


def _by_hour_of_day(pickup_hours: Mapping[int, int], tz: str) -> tuple[Floats, Floats]:
    """The pick-ups in the three hours from each local hour, and how many hours the data watched then.

    A gap of over a day is time that was not recorded. The first and the last hour may be partly so.
    """
    hours, counts = np.array(sorted(pickup_hours)), Counter(pickup_hours)
    spells = np.split(hours, np.flatnonzero(np.diff(hours) > 24) + 1)
    watched = np.concatenate([np.arange(spell[0] + 1, spell[-1]) for spell in spells])
    local = to_local(watched * HOUR_MS + HOUR_MS // 2, tz) // HOUR_MS % 24
    sums = (
        np.bincount(local, [counts[hour] for hour in watched.tolist()], 24),
        np.bincount(local, minlength=24),
    )
    pickups, hours_watched = (
        np.array([np.roll(each, -step) for step in range(_LULL_HOURS)], float) for each in sums
    )
    return pickups.sum(axis=0), np.where(hours_watched.all(axis=0), hours_watched.sum(axis=0), np.nan)


def _misplaced_lull(counts: Floats, watched: Floats) -> int | None:
    """The hour at which the lull begins, if all the hours before dawn are clearly busier."""
    rates = counts / watched
    if np.isnan(rates[_LULL_STARTS]).any():
        return None
    dawn, lull = min(_LULL_STARTS, key=rates.__getitem__), int(np.nanargmin(rates))
    error = np.sqrt(counts[dawn] / watched[dawn] ** 2 + counts[lull] / watched[lull] ** 2)
    return (
        lull if rates[dawn] > max(_BUSY_RATIO * rates[lull], rates[lull] + _BEYOND_CHANCE * error) else None
    )
