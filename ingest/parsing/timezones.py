"""Find the city's time zone, and turn wall-clock times into UTC."""

from collections import Counter
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from ingest.parsing.times import DAY_MS, HOUR_MS
from msr_core.arrays import Floats, Ints

_CELLS_PER_DEGREE = 20
_COLUMNS = 361 * _CELLS_PER_DEGREE
# Clocks change on a quarter of an hour, so the offset is constant within one.
_QUARTER_MS = HOUR_MS // 4


def count_cells(lat: Floats, lon: Floats) -> Counter[int]:
    """Positions in each cell of a grid about 5 km wide."""
    rows, columns = (
        ((lat + 90) * _CELLS_PER_DEGREE).astype(np.int32),
        ((lon + 180) * _CELLS_PER_DEGREE).astype(np.int32),
    )
    cells = rows * _COLUMNS + columns
    first = int(cells.min())
    # Within one city counting is several times faster than sorting.
    if cells.max() - first < 16 * len(cells):
        counts = np.bincount(cells - first)
        seen = np.flatnonzero(counts > 0)
        cells, counts = seen + first, counts[seen]
    else:
        cells, counts = np.unique(cells, return_counts=True)
    return Counter(dict(zip(cells.tolist(), counts.tolist(), strict=True)))


def busiest_place(cells: Counter[int]) -> tuple[float, float]:
    """The middle of the fullest cell within the fullest degree: one frozen receiver can fill a cell."""

    def degree(cell: int) -> tuple[int, int]:
        return cell // _COLUMNS // _CELLS_PER_DEGREE, cell % _COLUMNS // _CELLS_PER_DEGREE

    degrees: Counter[tuple[int, int]] = Counter()
    for cell, count in cells.items():
        degrees[degree(cell)] += count
    row, column = divmod(max(cells, key=lambda cell: (degrees[degree(cell)], cells[cell], cell)), _COLUMNS)
    return min(90, (row + 0.5) / _CELLS_PER_DEGREE - 90), min(180, (column + 0.5) / _CELLS_PER_DEGREE - 180)


def zone_at(lat: float, lon: float) -> str:
    """The IANA zone of a place, or failing that of ships at its longitude."""
    from tzfpy import get_tz

    return str(get_tz(lon, lat) or f"Etc/GMT{-round(lon / 15):+d}")


def hours_apart(zone: str, other: str) -> float:
    """How far the clocks of two zones differ, the short way round."""
    first, second = (datetime(2020, 1, 15, tzinfo=ZoneInfo(name)).timestamp() for name in (zone, other))
    return abs(((first - second) / 3600 + 12) % 24 - 12)


def to_utc(wall_ms: Ints, zone: str) -> tuple[Ints, Ints]:
    """The earlier and the later moment that a clock showed each time. They differ in a repeated hour.

    A time that the clocks skipped is read as if they had not been put forward yet.
    """
    if not len(wall_ms):
        return wall_ms, wall_ms
    first_day = int(wall_ms.min()) // DAY_MS
    days = wall_ms // DAY_MS - first_day
    seen = np.flatnonzero(np.bincount(days))
    at_start, at_end = np.zeros((2, seen[-1] + 1), np.int64)
    at_start[seen], at_end[seen] = (_offsets((seen + first_day + n) * DAY_MS, zone, 0) for n in (0, 1))
    early = wall_ms - at_start[days]
    late, changing = early.copy(), np.flatnonzero((at_start != at_end)[days])
    quarters, rows = np.unique(wall_ms[changing] // _QUARTER_MS, return_inverse=True)
    before, after = (_offsets(quarters * _QUARTER_MS, zone, fold)[rows] for fold in (0, 1))
    early[changing], late[changing] = (
        wall_ms[changing] - before,
        wall_ms[changing] - np.minimum(before, after),
    )
    return early, late


def to_local(utc_ms: Ints, zone: str) -> Ints:
    """What the zone's clocks showed at each moment."""
    quarters, rows = np.unique(utc_ms // _QUARTER_MS, return_inverse=True)
    moments = (datetime.fromtimestamp(ms / 1000, ZoneInfo(zone)) for ms in (quarters * _QUARTER_MS).tolist())
    offsets_ms = [(moment.utcoffset() or timedelta()) // timedelta(milliseconds=1) for moment in moments]
    return utc_ms + np.array(offsets_ms, np.int64)[rows]


def abbreviations(zone: str, year: int) -> set[str | None]:
    """What a zone is called in winter and in summer, such as PST and PDT."""
    return {datetime(year, month, 15, tzinfo=ZoneInfo(zone)).tzname() for month in (1, 7)}


def _offsets(wall_ms: Ints, zone: str, fold: int) -> Ints:
    epoch = datetime(1970, 1, 1, tzinfo=ZoneInfo(zone))
    moments = [(epoch + timedelta(milliseconds=ms)).replace(fold=fold).timestamp() for ms in wall_ms.tolist()]
    return wall_ms - 1000 * np.array(moments, np.int64)
