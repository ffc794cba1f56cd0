"""Check the chances that trip records give, by hiding the vacant driving of traces.

With `--fit`, print instead the weights of `SupplySettings` that best fit San Francisco's tuning days.
"""

import sys
import tempfile
from dataclasses import replace
from functools import partial, reduce
from operator import add
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

import msr_app
from benchmarks.harness import print_table
from benchmarks.san_francisco import FIRST_REPORTING_DAY, LAST_TUNING_DAY, SanFrancisco, san_francisco
from benchmarks.week import Places, surveyed
from clustering.fitting import fit_estimated
from msr_app.training.selection import Selection, Span
from msr_app.training.sweeps import ends_of
from msr_core.slots import WEEK_HOURS
from sample_data.paths import FLEET, TOWN


def as_trip_records(traces: msr_app.Dataset, folder: Path) -> msr_app.Dataset:
    """The two ends of each fare and nothing else, not even the cab, as in New York's records."""
    return msr_app.ingest(traces.read("pickups").drop(columns=["cab", "hail"]), folder)


def compare(city: str, traces: msr_app.Dataset, roads: Path, until: str, since: str) -> list[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        sources = {"traces": traces, "trip records": as_trip_records(traces, Path(folder) / "trips")}
        models = {name: msr_app.build(data, roads=roads, until=until) for name, data in sources.items()}
    rows = []
    for name, model in models.items():
        found = msr_app.evaluate(replace(model, block_rates=None), traces, since=since, starts=2000)
        fit, best = found.calibration, found.routes[0]
        figures = (fit.predicted, fit.observed, fit.error, fit.brier_skill)
        rows.append(
            [
                city,
                name,
                *(f"{each:.3f}" for each in figures),
                f"{best.promised_m:,.0f}",
                f"{best.expected_m:,.0f}",
            ]
        )
    return rows


def fit(city: SanFrancisco) -> None:
    """Maximise the likelihood of the real passes and waits, at the points that trip records give."""
    settings, span = msr_app.BuildSettings(), Span.parse(None, LAST_TUNING_DAY, None)
    with tempfile.TemporaryDirectory() as folder:
        trips = as_trip_records(city.dataset, Path(folder) / "trips")
        discs = SanFrancisco(trips).model(until=LAST_TUNING_DAY).point_set.discs
        hidden, whole = (Selection.of(data, data.tz, span) for data in (trips, city.dataset))
        count = partial(
            ends_of, hidden, discs=discs, period_of_hour=np.arange(WEEK_HOURS), settings=settings.supply
        )
        ends = reduce(add, map(count, range(trips.partitions)))
    fed = surveyed(whole, discs).fed_by_queue(settings.passing)
    seen = Places(discs, fed).see(whole)
    real, shrinkage = seen.counts, seen.shrinkage(settings.pooling)
    estimate = partial(fit_estimated, discs, ends, shrinkage, settings.passing.pass_s)

    def supply(values: NDArray[np.float64]) -> msr_app.SupplySettings:
        *weights, power = values.round(12).tolist()
        per_dropoff, per_pickup = (
            tuple(np.divide(each, [1, 10, 100]).tolist()) for each in (weights[:3], weights[3:])
        )
        return replace(settings.supply, per_dropoff=per_dropoff, per_pickup=per_pickup, quiet_power=power)

    def loss(values: NDArray[np.float64]) -> float:
        chance = estimate(supply(values)).probability
        return float(-(real.hails * np.log(chance) + (real.passes - real.hails) * np.log1p(-chance)).sum())

    best = supply(minimize(loss, [1, 1, 1, 1, 1, 1, 0.3], bounds=[(0, 20)] * 6 + [(0, 2)]).x)
    factor = estimate(best).waiting.factor
    rate = real.waited_fares.sum(axis=2)[:, ~fed].sum() / (real.waited_s.sum(axis=2) * factor)[:, ~fed].sum()
    print(replace(best, wait_rate_per_s=float(rate)))


def main() -> None:
    with san_francisco() as city, tempfile.TemporaryDirectory() as folder:
        if "--fit" in sys.argv:
            fit(city)
            return
        rows = compare("San Francisco", city.dataset, city.roads(), LAST_TUNING_DAY, FIRST_REPORTING_DAY)
        town = msr_app.ingest(FLEET, Path(folder) / "town")
        rows += compare("The simulated town", town, TOWN, "2025-06-15", "2025-06-16")
    header = [
        "City",
        "Built from",
        "Mean predicted",
        "Mean observed",
        "Error",
        "Brier skill",
        "Promised m",
        "Scored m",
    ]
    print_table(header, rows)


if __name__ == "__main__":
    main()
