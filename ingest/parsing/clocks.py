"""What can qualify a time of day: AM or PM, the name or the offset of a zone, and a label that is false."""

import re
from contextlib import suppress
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.parsing.times import HOUR_MS, NO_TIME, WALL_CLOCK, Times
from ingest.parsing.values import as_text, coded, is_numeric, labels

_HALVES = {
    "am": -1,
    "a": -1,
    "上午": -1,
    "午前": -1,
    "오전": -1,
    "pm": 1,
    "p": 1,
    "下午": 1,
    "午後": 1,
    "오후": 1,
}
_OFFSET = re.compile(r"(?i)(?:utc|gmt|z)? ?(?:([-+]?)(\d\d?)(?::?([034][05])(?::00)?|(\.\d+))?)?")
_MAX_OFFSET_HOURS = 14


def half_of_day(word: str) -> int:
    """-1 for AM, 1 for PM, and 0 for any other word."""
    return _HALVES.get(re.sub(r"[. ]", "", word.lower()), 0)


def on_24_hours(times: Times, halves: pa.Array) -> Times:
    """The times of a 12-hour clock, given a column of AM and PM."""
    half, hour = coded(halves, half_of_day), times.ms // HOUR_MS % 24
    hours = np.select([(half > 0) & (hour < 12), (half < 0) & (hour == 12)], [-12, 12])
    return times.less(hours * HOUR_MS)


def offset_ms(label: str) -> int | None:
    """How far ahead of UTC a zone is that is written as UTC, +02:00, GMT-5 or 5.5."""
    if not (label and (found := _OFFSET.fullmatch(label))):
        return None
    hours = int(found[2] or 0) + int(found[3] or 0) / 60 + float(found[4] or 0)
    # Without a sign, 300 may be minutes, and either way round.
    if hours > _MAX_OFFSET_HOURS or (found[3] and not found[1] and ":" not in label):
        return None
    return round(hours * HOUR_MS) * (-1 if found[1] == "-" else 1)


def is_zone_name(label: str) -> bool:
    """Whether it is an IANA name of a place. EST is one of a fixed offset, which is seldom what is meant."""
    with suppress(KeyError, ValueError, OSError):
        return "/" in label and bool(ZoneInfo(label))
    return False


def in_zones(times: Times, zones: pa.Array) -> tuple[Times, set[str]]:
    """Clock times in UTC where their zone is an offset, and the zones of those that remain clock times."""
    names, rows = labels(zones)
    offsets = [offset_ms(name) for name in names]
    clock = (times.flags & WALL_CLOCK > 0) & (times.ms != NO_TIME)
    known = clock & np.array([offset is not None for offset in offsets])[rows]
    moved = times.less(np.array([offset or 0 for offset in offsets])[rows] * known)
    flags = np.where(known, moved.flags & ~WALL_CLOCK, moved.flags).astype(np.int8)
    return Times(moved.ms, flags), {names[row] for row in np.unique(rows[clock & ~known])}


def without_offset(column: pa.Array) -> pa.Array:
    """A column of times as they are written, without what says that they are UTC or another zone's."""
    if pa.types.is_timestamp(column.type):
        return pc.local_timestamp(column) if column.type.tz else column
    if is_numeric(column):
        return column
    return pc.replace_substring_regex(
        as_text(column), r"(?i)(:\d\d(?:[.,]\d+)?(?: ?[ap]m)?) ?(?:utc|gmt)?[-+]\d\d?:?(?:\d\d)?\b", r"\1"
    )
