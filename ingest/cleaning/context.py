"""What cleaning a partition needs to know of the whole input, and what it gives back."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from ingest.parsing.times import DAY_MS, EARLIEST_MS, EITHER_ORDER, LATEST_MS, WALL_CLOCK, swap_day_and_month
from ingest.parsing.timezones import to_local, to_utc
from ingest.parsing.values import Codes
from ingest.report import Drops, FaultyDevice, Reason
from ingest.schema import HAILS, TABLES, TIME
from ingest.settings import CleaningSettings
from msr_core.arrays import Bools, Floats, Ints
from msr_core.projection import distance_m


@dataclass(frozen=True)
class Context:
    """What is settled once every row has been parsed."""

    settings: CleaningSettings
    centre: tuple[float, float]
    clock_zone: str
    month_first: bool
    tz: str
    stray_days: Sequence[tuple[int, int]]
    """The first and the last day since 1970 of each group of dates that comes from a wrong clock."""

    def moments(self, ms: Ints, flags: Codes) -> tuple[Ints, Ints]:
        """Times in UTC: the earlier and the later reading, which differ only in a repeated hour."""
        if not flags.any():
            return ms, ms
        early = ms.copy()
        if self.month_first:
            either = flags & EITHER_ORDER > 0
            early[either] = swap_day_and_month(early[either])
        late = early.copy()
        wall = (flags & WALL_CLOCK > 0) & (ms >= EARLIEST_MS) & (ms <= LATEST_MS)
        early[wall], late[wall] = to_utc(early[wall], self.clock_zone)
        return early, late

    def stray(self, ms: Ints) -> Bools:
        """Whether each time comes from a wrong clock. Those days were noted before the zone was known."""
        faulty = np.zeros(len(ms), bool)
        for first, last in self.stray_days:
            faulty |= (ms >= (first - 1) * DAY_MS) & (ms < (last + 2) * DAY_MS)
        return faulty

    def devices(
        self, reason: Reason, cabs: Sequence[str], cab: Ints, ms: Ints, cab_rows: Ints
    ) -> list[FaultyDevice]:
        """The cabs, and the local days, of some rows that are dropped for a device's fault."""
        days = np.unique(cab.astype(np.int64) << 32 | to_local(ms, self.tz) // DAY_MS)
        owners, starts = np.unique(days >> 32, return_index=True)
        dates, rows = (
            np.split((days & 0xFFFFFFFF).astype("datetime64[D]").astype(str), starts[1:]),
            np.bincount(cab),
        )
        return [
            FaultyDevice(
                cab=cabs[at],
                reason=reason.key,
                rows=int(rows[at]),
                cab_rows=int(cab_rows[at]),
                days=own.tolist(),
            )
            for at, own in zip(owners, dates, strict=False)
            if cabs[at]
        ]

    def near(self, lat: Floats, lon: Floats) -> Bools:
        """Whether each position is within reach of the city."""
        if len(lat):
            # Mostly even the corners of the box around them all are.
            lats, lons = np.meshgrid([lat.min(), lat.max()], [lon.min(), lon.max()])
            if (
                np.ptp(lons) < 180
                and (distance_m(*self.centre, lats, lons) <= self.settings.max_distance_m).all()
            ):
                return np.ones(len(lat), bool)
        return distance_m(*self.centre, lat, lon) <= self.settings.max_distance_m


@dataclass
class Tally:
    """Counts that add up over partitions."""

    counts: Counter[str] = field(default_factory=Counter)
    hails: Counter[str] = field(default_factory=Counter)
    devices: list[FaultyDevice] = field(default_factory=list)
    pickup_hours: Counter[int] = field(default_factory=Counter)
    """The pick-ups in each hour since 1970."""
    period_ms: list[int] = field(default_factory=list)

    def add(self, other: "Tally") -> None:
        """Take in the next partition's."""
        self.counts.update(other.counts)
        self.hails.update(other.hails)
        self.devices += other.devices
        self.pickup_hours.update(other.pickup_hours)
        self.period_ms += other.period_ms


@dataclass(frozen=True)
class Cleaned:
    """One partition's tables, and the account of its rows."""

    tables: Mapping[str, pa.Table]
    drops: Drops
    tally: Tally


def make_table(
    name: str, cabs: pa.Array, columns: Mapping[str, np.ndarray], unknown: Bools | None = None
) -> pa.Table:
    """A table from arrays, with times in milliseconds. `unknown` nulls the drop-off, or what followed it."""
    arrays = []
    for column in TABLES[name]:
        values = columns[column.name]
        nulls = unknown if column.name.startswith(("dropoff_", "vacant_")) else None
        if column.name in ("cab", "hail"):
            words = cabs if column.name == "cab" else pa.array(HAILS)
            arrays.append(
                pa.DictionaryArray.from_arrays(values.astype(np.int32, copy=False), words, safe=False)
            )
        else:
            arrays.append(pa.array(values * 1000 if column.type == TIME else values, column.type, mask=nulls))
    return pa.table(arrays, TABLES[name])
