"""What cleaning a partition needs to know of the whole input, and what it gives back."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from ingest.parsing.times import EARLIEST_MS, EITHER_ORDER, LATEST_MS, WALL_CLOCK, swap_day_and_month
from ingest.parsing.timezones import to_utc
from ingest.parsing.values import Codes
from ingest.report import Drops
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

    def near(self, lat: Floats, lon: Floats) -> Bools:
        """Whether each position is within reach of the city."""
        return distance_m(*self.centre, lat, lon) <= self.settings.max_distance_m


@dataclass
class Tally:
    """Counts that add up over partitions."""

    counts: Counter[str] = field(default_factory=Counter)
    hails: Counter[str] = field(default_factory=Counter)
    set_aside: dict[str, list[str]] = field(default_factory=dict)
    period_ms: list[int] = field(default_factory=list)

    def add(self, other: "Tally") -> None:
        """Take in the next partition's."""
        self.counts.update(other.counts)
        self.hails.update(other.hails)
        for reason, cabs in other.set_aside.items():
            self.set_aside.setdefault(reason, []).extend(cabs)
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
