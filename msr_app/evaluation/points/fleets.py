"""Compare the strategies for a fleet by replaying the same shifts under each."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import get_args

import numpy as np
import pandas as pd

from msr_app.evaluation.groups import Groups, interval, row_weights
from msr_app.evaluation.points.replay import PointLegs, Replay, Shift
from msr_app.evaluation.scores import LEAST_FARES, FleetScore
from msr_app.model.city import City
from msr_app.recommendation.fleet import FleetSettings
from msr_app.recommendation.query import Query
from msr_app.results import Strategy
from msr_core.errors import MsrError, Option
from msr_core.progress import Progress
from msr_core.slots import HOURS, week_hours_of
from msr_core.threads import local_workers

STRATEGIES: tuple[Strategy, ...] = get_args(Strategy)

# The length of a fare whose end is unknown: about the median in San Francisco.
_USUAL_FARE_S = 600.0


def shifts_of(city: City, passengers: pd.DataFrame) -> list[Shift]:
    """Cut the passengers into runs of hours that have some, never across midnight."""
    passengers = passengers.sort_values(["time_s", "lat", "lon"])
    hours = passengers["clock_hour"].to_numpy()
    breaks = np.flatnonzero((np.diff(hours) > 1) | (np.diff(hours // HOURS) > 0)) + 1
    shifts = []
    for rows in np.split(np.arange(len(hours)), breaks) if len(hours) else ():
        part = passengers.iloc[rows]
        first = part["time"].iloc[0].tz_convert(city.info.tz)
        begin_s = part["time_s"].iloc[0] - 60 * first.minute - first.second - first.microsecond / 1e6
        shifts.append(
            Shift(
                day=int(hours[rows[0]] // HOURS),
                begin_s=float(begin_s),
                week_hours=week_hours_of(np.arange(hours[rows[0]], hours[rows].max() + 1)).tolist(),
                point=part["point"].to_numpy(),
                time_s=part["time_s"].to_numpy(),
                fare_s=part["fare_s"].fillna(_USUAL_FARE_S).to_numpy(),
                dropoffs=city.snapper.snap(part["dropoff_lat"], part["dropoff_lon"]),
            )
        )
    return [shift for shift in shifts if (shift.dropoffs.edge >= 0).any()]


def compare_fleets(
    city: City,
    query: Query,
    shifts: Sequence[Shift],
    sizes: Sequence[int],
    patience_s: float,
    settings: FleetSettings | None,
    progress: Progress,
) -> tuple[FleetScore, ...]:
    """Each size of fleet under each strategy. The cabs set out from real drop-offs of the shift."""
    if not shifts:
        raise MsrError(
            "No whole fare starts at the model's points in those hours, so none can be replayed. Change ",
            Option("hours"),
            ".",
        )
    legs = PointLegs(city)

    def replay(case: tuple[int, Strategy, Shift]) -> tuple[float, int]:
        cabs, strategy, shift = case
        on_map = np.flatnonzero(shift.dropoffs.edge >= 0)
        fleet = Replay(legs, replace(query, strategy=strategy), shift, patience_s, settings)
        fleet.run(shift.dropoffs.take(np.random.default_rng(abs(shift.day)).choice(on_map, cabs)))
        return fleet.empty_m, fleet.fares

    with local_workers() as threads:
        cases = list(product(sizes, STRATEGIES, shifts))
        outcomes = np.array(list(threads.map(replay, cases, progress=progress, step="Replaying fleets")))
    day = np.array([shift.day for shift in shifts])
    groups = Groups(np.unique(day))
    kept = np.sign(row_weights(groups.of(day * HOURS), len(groups)))
    # Both are [size, strategy, 1 + group left out].
    empty_m, fares = outcomes.T.reshape(2, len(sizes), len(STRATEGIES), len(shifts)) @ kept.T
    with np.errstate(divide="ignore", invalid="ignore"):
        per_fare = np.where(fares > 0, empty_m / fares, np.nan)
        telling = np.where(fares[..., :1] >= LEAST_FARES, per_fare, np.nan)
        savings = 1 - telling / telling[:, [STRATEGIES.index("round-robin")]]
    return tuple(
        FleetScore(
            cabs=cabs,
            strategy=strategy,
            fares=int(fares[size, way, 0]),
            empty_m=float(empty_m[size, way, 0]),
            empty_m_per_fare=_known(per_fare[size, way, 0]),
            saving=_known(savings[size, way, 0]),
            saving_interval=None if strategy == "round-robin" else interval(savings[size, way]),
        )
        for (size, cabs), (way, strategy) in product(enumerate(sizes), enumerate(STRATEGIES))
    )


def _known(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
