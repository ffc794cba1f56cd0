"""What a build asks of one partition. These run on local threads or on Dask workers."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from clustering.discs import Discs
from clustering.passes.counts import Counts, count_passes
from clustering.passes.from_trips import Ends, count_ends
from clustering.placement.demand import Demand
from clustering.placement.screening import Survey, survey
from clustering.rates.likeness import WeeklyDemand, likeness_of
from clustering.settings import PassSettings, PoolingSettings, SupplySettings
from msr_app.training.selection import Selection, keys_of_rows
from msr_core.arrays import Bools, Floats, Ints
from msr_core.slots import HOURS, WEEK_HOURS, day_of, week_hours_of

MotorwayBits = Mapping[int, NDArray[np.uint8]]
"""By partition, and packed: whether the step to each row of its vacant table was on a motorway."""


@dataclass(frozen=True, eq=False)
class Overview:
    """Where and when the selected pick-ups happen."""

    demand: Demand
    clock_hours: Ints
    weekly: WeeklyDemand
    cab_keys: Ints

    def __add__(self, other: "Overview") -> "Overview":
        return Overview(
            self.demand + other.demand,
            np.union1d(self.clock_hours, other.clock_hours),
            self.weekly + other.weekly,
            np.union1d(self.cab_keys, other.cab_keys),
        )

    @property
    def day_numbers(self) -> Ints:
        """The local days that have a pick-up."""
        return np.unique(self.clock_hours // HOURS)

    @property
    def days(self) -> list[str]:
        """Their dates."""
        return [day_of(day).isoformat() for day in self.day_numbers]

    @property
    def hours_seen(self) -> Floats:
        """How often the data holds each hour of the week."""
        return np.bincount(week_hours_of(self.clock_hours), minlength=WEEK_HOURS).astype(np.float64)

    def likeness(self, settings: PoolingSettings) -> Floats:
        """How much each hour of the week says about each other."""
        return likeness_of(self.weekly, self.hours_seen, settings)


def overview_of(selection: Selection, partition: int) -> Overview:
    """Gather the pick-ups."""
    pickups = selection.pickups(partition)
    lat, lon, hours = (pickups[name].to_numpy() for name in ("lat", "lon", "clock_hour"))
    return Overview(
        Demand.of(lat, lon),
        np.unique(hours),
        WeeklyDemand.of(lat, lon, week_hours_of(hours)),
        np.unique(keys_of_rows(pickups["cab"].dropna())),
    )


def survey_of(
    selection: Selection, partition: int, discs: Discs, settings: PassSettings, motorway: MotorwayBits
) -> Survey:
    """Survey possible sites."""
    vacant, _, selected = selection.vacant(partition)
    return survey(vacant, selected, discs, settings, _unpacked(motorway[partition], len(vacant)))


def counts_of(
    selection: Selection,
    partition: int,
    discs: Discs,
    fed_by_queue: Bools,
    settings: PassSettings,
    motorway: MotorwayBits,
) -> Counts:
    """Count passes and waits by hour of the week."""
    vacant, hours, selected = selection.vacant(partition)
    period, on_motorway = (
        np.where(selected, week_hours_of(hours), -1),
        _unpacked(motorway[partition], len(vacant)),
    )
    return count_passes(vacant, period, WEEK_HOURS, discs, fed_by_queue, settings, on_motorway=on_motorway)


def _unpacked(bits: NDArray[np.uint8], rows: int) -> Bools:
    return np.unpackbits(bits, count=rows).view(np.bool_)


def ends_of(
    selection: Selection, partition: int, discs: Discs, period_of_hour: Ints, settings: SupplySettings
) -> Ends:
    """Count the ends of trip records, given the period of each hour of the week."""
    pickups, dropoffs = (
        rows.assign(period=period_of_hour[week_hours_of(rows["clock_hour"].to_numpy())])
        for rows in (selection.pickups(partition), selection.rows("dropoffs", partition))
    )
    pickups = pickups.assign(at_stand=pickups["hail"] == "stand")
    return count_ends(pickups, dropoffs, int(period_of_hour.max()) + 1, discs, settings)
