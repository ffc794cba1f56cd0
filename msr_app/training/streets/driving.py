"""One sweep over the partitions that matches their driving, and keeps what a build needs of it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from msr_app.model.settings import BuildSettings
from msr_app.training.selection import Selection, content_key
from msr_app.training.streets.match_report import MatchReport
from msr_app.training.streets.matching import MatchedDriving, match_partition
from msr_app.training.streets.whole_traces import all_traffic, in_sample
from msr_core.arrays import Floats
from msr_core.slots import WEEK_HOURS, epoch_seconds, week_hours_of
from routing.roads.matching.matcher import Matcher
from routing.roads.travel_times.drives import Drives
from routing.roads.travel_times.fitting import Fares, fit_speeds
from routing.roads.travel_times.speeds import Speeds

Counts = TypeVar("Counts")


@dataclass(frozen=True, eq=False, repr=False)
class DrivingSummary(Generic[Counts]):
    """What is kept of the matched driving of some partitions. Summaries add up."""

    counts: Counts
    """Whatever the caller of `summarise_driving` counted."""
    report: MatchReport
    segments: tuple[Drives, ...]
    fares: tuple[Fares, ...]
    """Both are samples from every cab and hour of the selected days."""
    motorway_bits: dict[int, NDArray[np.uint8]]
    """By partition: its `MatchedDriving.on_motorway`, packed."""

    def __add__(self, other: "DrivingSummary[Counts]") -> "DrivingSummary[Counts]":
        return DrivingSummary(
            self.counts + other.counts,  # type: ignore[operator]
            self.report + other.report,
            self.segments + other.segments,
            self.fares + other.fares,
            self.motorway_bits | other.motorway_bits,
        )

    def speeds(self, matcher: Matcher, likeness: Floats | None = None) -> Speeds:
        """Fit travel times to the samples, put in an order that does not depend on the partitions."""
        segments = Drives(*map(np.concatenate, zip(*self.segments, strict=True)))
        fares = Fares(*map(np.concatenate, zip(*self.fares, strict=True)))
        places = np.bincount(segments.drive, segments.edge + segments.share) + segments.week_hour / WEEK_HOURS
        return fit_speeds(
            matcher,
            segments.take(np.argsort(content_key(segments.seconds, places))),
            fares.take(
                np.argsort(
                    content_key(fares.seconds + fares.week_hour / WEEK_HOURS, *fares.lat.T, *fares.lon.T)
                )
            ),
            likeness,
        )


def summarise_driving(
    selection: Selection,
    partition: int,
    matcher: Matcher,
    settings: BuildSettings,
    count: Callable[[MatchedDriving], Counts],
) -> DrivingSummary[Counts]:
    """Match one partition. What `count` makes of its driving must add up, and on a cluster `count` must pickle."""
    report = selection.dataset.report
    driving = match_partition(
        selection, partition, matcher, settings.speed_segments / max(report.kept / 2, 1)
    )
    pickups = all_traffic(selection).rows("pickups", partition)
    share = settings.speed_fares / max(report.pickups, 1)
    fares = whole_fares(pickups[in_sample(epoch_seconds(pickups["time"]), pickups["lat"].to_numpy(), share)])
    motorway_bits = {partition: np.packbits(driving.on_motorway)}
    return DrivingSummary(count(driving), driving.report, (driving.segments,), (fares,), motorway_bits)


def whole_fares(pickups: pd.DataFrame) -> Fares:
    """Those of some selected pick-ups whose drop-off is known."""
    fares = pickups.dropna(subset="dropoff_time")
    return Fares(
        fares[["lat", "dropoff_lat"]].to_numpy(np.float64),
        fares[["lon", "dropoff_lon"]].to_numpy(np.float64),
        epoch_seconds(fares["dropoff_time"]) - epoch_seconds(fares["time"]),
        week_hours_of(fares["clock_hour"].to_numpy()),
    )
