"""What the real cabs did in the replayed hours: their empty driving, their duties and their fares."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from msr_app.evaluation.fleet.settings import DEFAULTS, ReplaySettings
from msr_app.training.selection import Selection, cab_keys
from msr_app.training.streets.block_rates import BlockCounter
from msr_app.training.streets.matching import match_partition
from msr_core.arrays import Floats, Ints
from msr_core.slots import HOURS, epoch_seconds, week_hours_of
from routing.roads.matching.matcher import Matcher


class Stretches(NamedTuple):
    """Driving from a `start` to an `end` fraction of each `edge`, at an even speed."""

    edge: Ints
    start: Floats
    end: Floats
    enter_s: Floats
    leave_s: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Shift:
    """A run of whole hours on one day. Times are seconds since 1970, and a `cab` is a position in `cab_keys`."""

    clock_hours: Ints
    begin_s: float
    cab_keys: Ints
    driving: pd.DataFrame
    """The empty `Stretches` of each `cab`, in order, with their `metres`."""
    fares: pd.DataFrame
    """The hail that ends a `row` of the driving is at a `fraction` of an `edge`, at `time_s`. The `cab` may have
    `waited` for it. It is free again `fare_s` later, at `free_fraction` of `free_edge`."""
    duties: pd.DataFrame
    """A `cab` works `from_s` `until_s`, and sets out at a `fraction` of an `edge`."""

    @property
    def end_s(self) -> float:
        """When the replay stops."""
        return self.begin_s + 3600 * len(self.clock_hours)

    def week_hour(self, time_s: float) -> int:
        """The hour of the week at a time within the shift."""
        return int(self._week_hours[int((time_s - self.begin_s) // 3600)])

    @cached_property
    def _week_hours(self) -> Ints:
        return week_hours_of(self.clock_hours)

    @cached_property
    def real(self) -> Floats:
        """[cab, 2]: the empty metres and the fares that the traces show."""
        driving, fares = (
            table[table[time].between(self.begin_s, self.end_s, "left")]
            for table, time in ((self.driving, "enter_s"), (self.fares, "time_s"))
        )
        cabs = len(self.cab_keys)
        return np.column_stack(
            [np.bincount(driving["cab"], driving["metres"], cabs), np.bincount(fares["cab"], None, cabs)]
        )


def vacant_driving(
    selection: Selection, partition: int, matcher: Matcher, counter: BlockCounter
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A partition's empty stretches, and the `clock_hour` and `begin_s` of the selected hours with a hail."""
    # The hours on either side tell who was already waiting, and where a fare ended.
    around = tuple({(hour + step) % HOURS for hour in selection.hours or () for step in (-1, 0, 1)})
    driving = match_partition(replace(selection, hours=around), partition, matcher)
    rows = np.flatnonzero(~driving.occupied)
    edge, start, end = driving.edge[rows], driving.enter_share[rows], driving.leave_share[rows]
    metres = (end - start) * counter.network.length_m[edge]
    columns = edge, start, end, driving.enter_s[rows], driving.leave_s[rows]
    table = pd.DataFrame(dict(zip(Stretches._fields, columns, strict=True)))
    goes_on = driving.joined[rows] & (np.diff(driving.spell[rows], prepend=-1) == 0)
    table = table.assign(
        cab_key=cab_keys(driving.cabs)[driving.cab[rows]],
        metres=metres,
        hailed=driving.hailed[rows],
        dispatched=(driving.pickup & ~driving.hailed)[rows],
        waited=table["leave_s"] - table["enter_s"] > counter.passing.pass_s,
        round_corner=goes_on & (counter.blocks.offset_m[edge] == 0) & (metres < counter.settings.corner_m),
    )
    pickups = selection.pickups(partition)
    local = pickups["time"].dt.tz_convert(selection.tz).dt
    begin_s = np.floor(epoch_seconds(pickups["time"])) - 60 * local.minute - local.second
    return table, pickups[["clock_hour"]].assign(begin_s=begin_s).drop_duplicates()


def shifts_of(
    parts: Iterable[tuple[pd.DataFrame, pd.DataFrame]], settings: ReplaySettings = DEFAULTS
) -> list[Shift]:
    """Cut the partitions' `vacant_driving` into runs of hours, never across midnight."""
    driving, hours = (pd.concat(tables, ignore_index=True) for tables in zip(*parts, strict=True))
    hours = hours.drop_duplicates().sort_values("begin_s")
    opens = (hours["begin_s"].diff() != 3600) | ((hours["clock_hour"] // HOURS).diff() != 0)
    shifts = (
        _shift(driving, run["clock_hour"].to_numpy(), float(run["begin_s"].iloc[0]), settings)
        for _, run in hours.groupby(opens.cumsum())
    )
    return [shift for shift in shifts if shift.real[:, 1].any()]


def _shift(driving: pd.DataFrame, clock_hours: Ints, begin_s: float, settings: ReplaySettings) -> Shift:
    end_s, margin_s = begin_s + 3600 * len(clock_hours), settings.longest_fare_s
    rows = driving[(driving["leave_s"] > begin_s - margin_s) & (driving["enter_s"] < end_s + margin_s)]
    keys = np.unique(rows["cab_key"][(rows["leave_s"] > begin_s) & (rows["enter_s"] < end_s)])
    rows = rows[rows["cab_key"].isin(keys)].sort_values("cab_key", kind="stable", ignore_index=True)
    rows = rows.assign(cab=np.searchsorted(keys, rows["cab_key"])).astype({"start": float, "end": float})
    # A break leaves a gap in the duty, which goes on when the cab does.
    rested = rows["leave_s"] - rows["enter_s"] > settings.break_s
    rows.loc[rested, ["enter_s", "start"]] = rows.loc[rested, ["leave_s", "end"]].to_numpy()
    after = rows.groupby("cab")[["edge", "start", "enter_s"]].shift(-1)
    gap_s = (after["enter_s"] - rows["leave_s"]).fillna(np.inf)
    fare_s = gap_s.clip(0, settings.longest_fare_s) * rows["hailed"]

    last = np.flatnonzero(rows["hailed"] & (rows["leave_s"] >= begin_s))
    # As in the rates of blocks, a fare just round a corner was hailed before the turn.
    row = last - (rows["round_corner"] & ~rows["waited"] & (rows["cab"].diff() == 0)).to_numpy()[last]
    fares = rows.loc[row, ["cab", "edge", "end", "leave_s", "waited"]].reset_index(names="row")
    fares = fares.rename(columns={"end": "fraction", "leave_s": "time_s"})
    fares = fares.assign(
        fare_s=(rows["leave_s"] + fare_s).to_numpy()[last] - fares["time_s"],
        free_edge=after["edge"].fillna(rows["edge"]).to_numpy(np.int64)[last],
        free_fraction=after["start"].fillna(rows["end"]).to_numpy()[last],
    )

    closes = (gap_s - fare_s > settings.break_s) | rows["dispatched"]
    working = rows.assign(until_s=rows["leave_s"] + fare_s, duty=closes.cumsum() - closes)
    duties = (
        working[working["leave_s"] > begin_s]
        .groupby("duty")
        .agg(
            cab=("cab", "first"),
            from_s=("enter_s", "first"),
            until_s=("until_s", "last"),
            edge=("edge", "first"),
            fraction=("start", "first"),
        )
    )
    duties[["from_s", "until_s"]] = duties[["from_s", "until_s"]].clip(begin_s, end_s)
    return Shift(
        clock_hours=clock_hours,
        begin_s=begin_s,
        cab_keys=keys,
        driving=rows[["cab", *Stretches._fields, "metres"]],
        fares=fares,
        duties=duties[duties["from_s"] < duties["until_s"]],
    )
