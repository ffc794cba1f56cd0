"""Gather the occupied driving that travel times are fitted to."""

from dataclasses import replace

import numpy as np
import pandas as pd

from msr_app.model.settings import BuildSettings
from msr_app.training.selection import PartitionRunner, Selection, content_key
from msr_core.arrays import Bools
from msr_core.slots import epoch_seconds, slots_of


def observed_driving(
    runner: PartitionRunner, selection: Selection, settings: BuildSettings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Samples of the steps between fixes, and of whole fares. Every cab and hour of the days has a say."""
    report = selection.dataset.report
    shares = {
        "segment_share": settings.speed_segments / max(report.kept / 2, 1),
        "fare_share": settings.speed_fares / max(report.pickups, 1),
    }
    everyone = replace(selection, hours=None, cabs=None)
    segments, fares = zip(*runner.each("Measuring speeds", _driving_of, everyone, **shares), strict=True)
    return _in_order(pd.concat(segments)), _in_order(pd.concat(fares))


def _driving_of(
    selection: Selection, partition: int, segment_share: float, fare_share: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    fixes = selection.read("occupied", partition, ["time", "lat", "lon", "joined"])
    ends = np.flatnonzero(fixes["joined"].to_numpy() & fixes["selected"].to_numpy())
    ends = ends[_sampled(fixes, segment_share)[ends]]
    fares = selection.rows("pickups", partition).dropna(subset="dropoff_time")
    fares = fares[_sampled(fares, fare_share)]
    dropoffs = pd.DataFrame({name: fares[f"dropoff_{name}"] for name in ("time", "lat", "lon")})
    return _steps(fixes.iloc[ends - 1], fixes.iloc[ends]), _steps(fares, dropoffs)


def _sampled(rows: pd.DataFrame, share: float) -> Bools:
    return np.asarray(content_key(epoch_seconds(rows["time"]) + rows["lat"].to_numpy()) / 2.0**64 <= share)


def _steps(start: pd.DataFrame, end: pd.DataFrame) -> pd.DataFrame:
    sides = {"start": start, "end": end}
    places = {f"{side}_{axis}": sides[side][axis].to_numpy() for side in sides for axis in ("lat", "lon")}
    seconds = epoch_seconds(end["time"]) - epoch_seconds(start["time"])
    steps = pd.DataFrame({**places, "seconds": seconds, "slot": slots_of(start["clock_hour"].to_numpy())})
    return steps.set_axis(content_key(epoch_seconds(start["time"]), places["start_lat"] + places["end_lon"]))


def _in_order(steps: pd.DataFrame) -> pd.DataFrame:
    return steps.sort_index().reset_index(drop=True)
