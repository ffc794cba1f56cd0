"""Read times as people write them. Zones, and the order of day and month, are settled later."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.parsing.time_patterns import CLOCK_ONLY, MONTHS, PATTERNS, SERIAL
from ingest.parsing.values import Codes, as_text, is_numeric, mask_of, numbers
from msr_core.arrays import Floats, Ints

NO_TIME = np.iinfo(np.int64).min
HOUR_MS = 3_600_000
DAY_MS = 24 * HOUR_MS
# 1990 to 2100. Receivers without a fix report 1970 or 1980.
EARLIEST_MS, LATEST_MS = 631_152_000_000, 4_102_444_800_000

# What is known of each time.
WALL_CLOCK = 1  # It has no offset.
DAY_FIRST = 2  # It is a date only when read as day/month,
MONTH_FIRST = 4  # or only as month/day.
EITHER_ORDER = 8  # It is a date both ways, and is held as day/month.
SHORT_YEAR = 16  # Its year has two digits, and was taken to come last.
YEAR_LAST = 32  # It was written with numbers alone, and the year last.
CROSSED = (
    64  # It is of either order, and its offset moved it to another date, so the two cannot be exchanged.
)

_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[-+]\d\d(?::?\d\d)?)?")
# 1.21E+09 is what a spreadsheet leaves of an epoch: the time is lost, so it must not pass as one.
_EPOCH = r"^-?\d+(?:[.,]\d+)?$|^\d[.,]\d{8,}[eE]\+?\d+$"
_GROUPED = r"^\d{1,3}(?:[,. '’\x{a0}\x{202f}]\d{3}){3,}$"
_UNIT_MS = {"epoch-s": 1000, "epoch-ms": 1, "excel": DAY_MS}
_EXCEL_DAYS_BEFORE_1970 = 25569


@dataclass(frozen=True)
class Times:
    """Milliseconds since 1970, or `NO_TIME`, and the flags above."""

    ms: Ints
    flags: Codes

    def less(self, offset_ms: Ints) -> "Times":
        """The same with an offset taken off each."""
        ms = self.ms - np.where(self.ms == NO_TIME, 0, offset_ms)
        crossed = (self.flags & EITHER_ORDER > 0) & (ms // DAY_MS != self.ms // DAY_MS)
        return Times(ms, self.flags | np.where(crossed, CROSSED, 0).astype(np.int8))


def parse_times(column: pa.Array, time_format: str | None = None, day: date | None = None) -> Times:
    """Read a column of times. `day` completes those that are only a time of day."""
    if pa.types.is_timestamp(column.type):
        return _from_timestamps(column)
    if time_format == "day-seconds" and day is not None:
        ms = (numbers(column)[0] + (day - date(1970, 1, 1)).days * (DAY_MS // 1000)) * 1000
        return Times(_whole(ms), np.full(len(ms), WALL_CLOCK, np.int8))
    patterned = time_format is not None and "%" in time_format
    if is_numeric(column) and not patterned:
        times = _from_numbers(column, time_format)
        # 20080604183000 is a date written without separators, and no epoch of our time.
        if time_format in _UNIT_MS or not (times.ms == NO_TIME).any():
            return times
    text = as_text(column)
    if len(text) and not patterned and (first := _ISO.fullmatch(text[0].as_py())):
        with suppress(pa.ArrowInvalid):
            # Arrow would also take a bare date, for midnight.
            if pc.min(pc.binary_length(text)).as_py() > len("2008-06-04"):
                return _from_timestamps(text.cast(pa.timestamp("us", "UTC" if first[1] else None)))
    distinct = text.dictionary_encode()
    if time_format is not None and patterned:
        times = _from_strptime(distinct.dictionary, time_format.rstrip(";"), day)
    else:
        times = _from_text(distinct.dictionary, time_format, day)
    rows = distinct.indices.to_numpy()
    return Times(times.ms[rows], times.flags[rows])


def parse_dated(days: pa.Array, clocks: pa.Array, time_format: str | None) -> Times:
    """Read a column of dates together with a column of times of day."""
    dates, text = pc.replace_substring_regex(as_text(days), r"[ T]00?:00(:00[.0]*)?Z?$", ""), as_text(clocks)
    if time_format == "day-seconds":
        midnights = parse_times(pc.binary_join_element_wise(dates, "00:00", " "))
        known_ms = np.where(midnights.ms == NO_TIME, np.nan, midnights.ms)
        return Times(_whole(known_ms + numbers(clocks)[0] * 1000), midnights.flags)
    if "%" not in (time_format or "") or "%H%M%S" in (time_format or ""):
        # A clock stored as a number has lost its leading zeros.
        text = pc.if_else(pc.utf8_is_digit(text), pc.utf8_lpad(text, 6, "0"), text)
    return parse_times(pc.binary_join_element_wise(dates, text, " "), time_format)


def swap_day_and_month(ms: Ints) -> Ints:
    """The same times with day and month exchanged."""
    days = (ms // DAY_MS).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    swapped, _ = _days(1970 + year, (days - months).astype(np.int64) + 1, month + 1)
    return swapped * DAY_MS + ms % DAY_MS


def _from_timestamps(column: pa.Array) -> Times:
    ticks = column.cast(pa.int64()).fill_null(0).to_numpy()
    unit = column.type.unit
    ms = ticks * 1000 if unit == "s" else ticks // {"ms": 1, "us": 1000, "ns": 1_000_000}[unit]
    flags = np.full(len(ms), 0 if column.type.tz else WALL_CLOCK, np.int8)
    return Times(np.where(mask_of(column.is_valid()), ms, NO_TIME), flags)


def _from_numbers(column: pa.Array, time_format: str | None) -> Times:
    if time_format is None and column.type == pa.int64() and len(column) and not column.null_count:
        seconds = column.to_numpy()
        if seconds.min() >= EARLIEST_MS // 1000 and seconds.max() <= LATEST_MS // 1000:
            return Times(seconds * 1000, np.zeros(len(seconds), np.int8))
    values = numbers(column)[0]
    flags = np.full(len(values), WALL_CLOCK if time_format == "excel" else 0, np.int8)
    if time_format in _UNIT_MS:
        ms = (values - (_EXCEL_DAYS_BEFORE_1970 if time_format == "excel" else 0)) * _UNIT_MS[time_format]
        # A float holds a day's fraction to under a millisecond, but spreadsheets print fewer digits.
        ms = np.round(ms, -3) if time_format == "excel" else ms
    else:
        ms = np.where(values == 0, 0.0, np.nan)
        # The unit shows in the size: our century in seconds does not overlap it in milliseconds.
        for scale in (1e3, 1.0, 1e-3, 1e-6):
            fits = (values >= EARLIEST_MS / scale) & (values <= LATEST_MS / scale)
            ms = np.where(fits, values * scale, ms)
            if fits.all():
                break
    return Times(_whole(ms), flags)


def _whole(ms: Floats) -> Ints:
    return np.where(np.isnan(ms), NO_TIME, np.rint(np.clip(ms, -1, LATEST_MS + 1))).astype(np.int64)


def _from_strptime(text: pa.Array, pattern: str, day: date | None) -> Times:
    ms, flags = np.full(len(text), NO_TIME), np.zeros(len(text), np.int8)
    for row, cell in enumerate(text.to_pylist()):
        with suppress(ValueError, re.error):
            # A clock stored as a number has lost its leading zeros.
            moment = datetime.strptime(cell.zfill(6) if pattern == "%H%M%S" and cell else cell, pattern)
            if day is not None and moment.date() == date(1900, 1, 1):
                moment = datetime.combine(day, moment.timetz())
            flags[row] = 0 if moment.tzinfo else WALL_CLOCK
            ms[row] = round(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() * 1000)
    return Times(ms, flags)


def _from_text(text: pa.Array, time_format: str | None, day: date | None) -> Times:
    text = pc.utf8_ltrim(text, "'")
    grouped = pc.match_substring_regex(text, _GROUPED)
    plain = pc.if_else(grouped, pc.replace_substring_regex(text, r"\D", ""), text)
    times = _from_numbers(pc.if_else(pc.match_substring_regex(plain, _EPOCH), plain, None), time_format)
    if time_format in _UNIT_MS and time_format != "excel":
        return times
    # A spreadsheet leaves the dates that it converted as serial numbers among those that it did not.
    if (serial := mask_of(pc.match_substring_regex(text, f"^{SERIAL}$"))).any():
        read = _from_numbers(text.filter(serial), "excel")
        times.ms[serial], times.flags[serial] = read.ms, read.flags
    if day is not None:
        clocks = pc.and_(pc.match_substring_regex(text, CLOCK_ONLY), pc.match_substring(text, ":"))
        text = pc.if_else(clocks, pc.binary_join_element_wise(f"{day:%Y-%m-%d}", text, " "), text)
    for pattern in PATTERNS:
        rows = np.flatnonzero(times.ms == NO_TIME)
        if not len(rows):
            break
        found = pc.extract_regex(text.take(rows), pattern)
        rows, found = rows[mask_of(found.is_valid())], found.drop_null()
        if len(rows):
            parts = {group.name: found.field(group.name) for group in found.type}
            read = _assemble(parts, len(rows), time_format)
            times.ms[rows], times.flags[rows] = read.ms, read.flags
    return times


def _assemble(parts: dict[str, pa.Array], size: int, time_format: str | None) -> Times:
    def number(name: str) -> Ints:
        if name not in parts:
            return np.zeros(size, np.int64)
        return np.asarray(pc.utf8_lpad(parts[name], 1, "0").cast(pa.int64()).to_numpy())

    def starts(name: str, prefix: str) -> np.ndarray:
        if name not in parts:
            return np.zeros(size, bool)
        return mask_of(pc.starts_with(pc.ascii_lower(parts[name]), prefix))

    flags = np.where(starts("sign", "+") | starts("sign", "-") | _filled(parts["utc"]), 0, WALL_CLOCK)
    year, order = number("year"), list(parts)
    flags |= YEAR_LAST if "name" not in parts and order[order.index("year") - 1] in ("next", "month") else 0
    flags |= np.where((year < 100) & ("name" not in parts), SHORT_YEAR, 0)
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    if "first" in parts:
        first, following = number("first"), number("next")
        days, valid = _days(year, following, first)
        other_days, other_valid = _days(year, first, following)
        if time_format == "month-first":
            days, valid = other_days, other_valid
        elif time_format != "day-first":
            either = np.where(first == following, 0, EITHER_ORDER)
            flags |= np.where(valid, np.where(other_valid, either, DAY_FIRST), MONTH_FIRST)
            days, valid = np.where(valid, days, other_days), valid | other_valid
    else:
        month = number("month")
        if "name" in parts:
            month = pc.index_in(pc.utf8_lower(parts["name"]), pa.array(MONTHS)).to_numpy() + 1
        days, valid = _days(year, month, number("day"))
    hour, minute, second = number("hour"), number("minute"), number("second")
    morning = starts("meridiem", "a") | starts("half", "上")
    afternoon = starts("meridiem", "p") | starts("half", "下")
    valid &= (minute < 60) & (second <= 60) & ((hour < 24) | (hour + minute + second == 24) & (hour == 24))
    hour = np.where(morning & (hour == 12), 0, np.where(afternoon & (hour < 12), hour + 12, hour))
    offset = np.where(starts("sign", "-"), -1, 1) * (number("zone_hour") * 60 + number("zone_minute"))
    fraction = pc.utf8_slice_codeunits(pc.utf8_rpad(parts["fraction"], 3, "0"), 0, 3).cast(pa.int64())
    ms = days * DAY_MS + ((hour * 60 + minute) * 60 + second) * 1000 + fraction.to_numpy()
    valid &= np.abs(offset) <= 15 * 60
    times = Times(np.where(valid, ms, NO_TIME), np.where(valid, flags, 0).astype(np.int8))
    return times.less(offset * 60_000)


def _filled(text: pa.Array) -> np.ndarray:
    return mask_of(pc.not_equal(text, ""))


def _days(year: Ints, month: Ints, day: Ints) -> tuple[Ints, np.ndarray]:
    """Days since 1970, and whether the calendar has that date."""
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    return days.astype(np.int64), (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
