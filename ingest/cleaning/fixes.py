"""The fixes of a partition, in order, and the steps and runs between them."""

from dataclasses import dataclass, field, fields
from functools import cached_property

import numpy as np

from ingest.detection.status import OCCUPIED, OTHER, VACANT
from ingest.parsing.values import Codes
from ingest.settings import CleaningSettings
from msr_core.arrays import Bools, Floats, Ints
from msr_core.projection import distance_m


def changes(values: np.ndarray) -> Bools:
    """Where a value differs from the one before, and at the start."""
    changed = np.ones(len(values), bool)
    changed[1:] = values[1:] != values[:-1]
    return changed


def previous(values: np.ndarray) -> np.ndarray:
    """Each row's predecessor. The first row stands for its own."""
    return np.concatenate([values[:1], values[:-1]])


@dataclass(frozen=True)
class Fixes:
    """Columns of equal length. Each step is the one that leads to its row."""

    cab: Ints
    time: Ints
    lat: Floats
    lon: Floats
    status: Codes
    hail: Codes
    origin: Ints
    settings: CleaningSettings = field(repr=False)

    def __len__(self) -> int:
        return len(self.cab)

    def take(self, rows: Ints) -> "Fixes":
        """Some of the rows."""
        *columns, _ = (getattr(self, column.name) for column in fields(self))
        return Fixes(*(column.take(rows) for column in columns), self.settings)  # type: ignore[call-arg]

    def without(self, faulty: Bools) -> "Fixes":
        """The other rows. Only the steps across the gaps are measured again."""
        rows = np.flatnonzero(~faulty)
        rest = self.take(rows)
        if "step_m" in vars(self) and len(rows):
            steps_m, after = self.step_m.take(rows), np.flatnonzero(previous(faulty).take(rows))
            before = np.maximum(after - 1, 0)
            steps_m[after] = distance_m(rest.lat[before], rest.lon[before], rest.lat[after], rest.lon[after])
            vars(rest)["step_m"] = steps_m
        return rest

    @cached_property
    def first(self) -> Bools:
        """Whether a row is its cab's first."""
        return changes(self.cab)

    @cached_property
    def step_s(self) -> Floats:
        """The time since the row before."""
        return np.asarray((self.time - previous(self.time)) / 1000)

    @cached_property
    def step_m(self) -> Floats:
        """The distance from the row before."""
        return distance_m(previous(self.lat), previous(self.lon), self.lat, self.lon)

    @cached_property
    def jump(self) -> Bools:
        """Whether no cab could have made the step."""
        return ~self.first & too_fast(self.step_m, self.step_s, self.settings)

    @cached_property
    def boards(self) -> Bools:
        """Whether the flag turns from vacant to occupied."""
        return np.asarray(~self.first & (self.status == OCCUPIED) & (previous(self.status) == VACANT))

    @cached_property
    def joined(self) -> Bools:
        """Whether the cab is known to have driven or stood during the step."""
        limits, other = self.settings, self.status == OTHER
        stayed = (self.step_m <= limits.stay_m) | self.boards & (self.step_m <= limits.queue_m)
        seen = (self.step_s <= limits.max_gap_s) | stayed & (self.step_s <= limits.max_stay_s)
        return np.asarray(seen & ~(self.first | self.jump | other | previous(other)))

    @cached_property
    def runs(self) -> tuple[Ints, Ints]:
        """Where each stretch of one cab and one status starts, and where the next does."""
        starts = np.flatnonzero(self.first | changes(self.status))
        return starts, np.append(starts[1:], len(self))[: len(starts)]

    def brief_runs(self, status: int, longest_s: float) -> Bools:
        """For each run, whether it has this status and gives way to the opposite one within the time."""
        starts, ends = self.runs
        after = np.minimum(ends, len(self) - 1)
        enclosed = ~self.first[starts] & (ends < len(self)) & ~self.first[after]
        brief = self.time[after] - self.time[starts] <= longest_s * 1000
        return np.asarray(enclosed & brief & (self.status[starts] == status))

    def rows_of(self, runs: Bools) -> Bools:
        """Spread a verdict on each run over its rows."""
        starts, ends = self.runs
        return np.repeat(runs, ends - starts)


def too_fast(metres: Floats, seconds: Floats, settings: CleaningSettings) -> Bools:
    """Whether covering that distance in that time is beyond a cab."""
    return (metres > settings.jitter_m) & (metres > settings.max_speed_mps * seconds)
