"""Hold `msr cruise` against a search 100 times as wide, and time it, from real drop-offs in San Francisco.

python -m benchmarks.cruise [MODEL]. Without a model, one is built from the tuning days.
"""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import msr_app
from benchmarks.harness import MSR, median_run, print_table
from benchmarks.san_francisco import FIRST_REPORTING_DAY, LAST_TUNING_DAY, san_francisco
from msr_app.cruising.routes import cruising_hour
from msr_core.slots import week_hour_of
from routing.cruising.planner import CruisePlanner
from routing.cruising.scoring import edge_hazards

STARTS = 80
WIDER = 100
LIMITS = {"distance": 10_000.0, "time": 1800.0}


def compare(model: msr_app.Model, starts: pd.DataFrame, cost: str) -> list[str]:
    """Each start at its own time. Both searches are scored by the rates that they plan with."""
    ours, wide, warm_s, wide_s, routes, turned = [], [], [], [], [], []
    wider = None
    for start in starts.itertuples():
        (route,) = model.cruise((start.lat, start.lon), start.time, cost=cost).routes
        began = time.process_time()
        model.cruise((start.lat, start.lon), start.time, cost=cost)
        warm_s.append(time.process_time() - began)
        week_hour = week_hour_of(model.local_time(start.time))
        hour = cruising_hour(model, week_hour, cost, LIMITS[cost])
        hour = replace(hour, hazard=edge_hazards(model.blocks, model.block_rates.cautious(week_hour)))
        usual, manoeuvres = hour.planner.settings, hour.planner.manoeuvres
        settings = replace(usual, width=WIDER * usual.width, per_state=WIDER * usual.per_state)
        wider = wider or CruisePlanner(model.network, model.turns, model.blocks, settings)
        spots = model.snapper.departures(model.snapper.snap(start.lat, start.lon))
        ours.append(hour.plan(spots.edge[0], spots.fraction[0]).scores.cost.item())
        began = time.process_time()
        wide.append(replace(hour, planner=wider).plan(spots.edge[0], spots.fraction[0]).scores.cost.item())
        wide_s.append(time.process_time() - began)
        edges = np.array(route.walk.path.edges)
        routes.append([route.length_m / 1000, manoeuvres.is_turn(edges[:-1], edges[1:]).sum()])
        turned.append(manoeuvres.turns_round(edges[:-1], edges[1:]).any())
    km, turns = np.sum(routes, axis=0)
    gaps = np.divide(ours, wide) - 1
    return [
        cost,
        f"{sum(ours) / sum(wide) - 1:+.2%}",
        f"{np.mean(gaps <= 0.01):.0%}",
        f"{gaps.max():+.1%}",
        f"{turns / km:.2f}",
        f"{np.mean(turned):.1%}",
        f"{1000 * np.mean(warm_s):.1f} ms",
        f"{1000 * np.quantile(warm_s, 0.95):.1f} ms",
        f"{1000 * np.mean(wide_s):.0f} ms",
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, san_francisco() as city:
        path = Path(sys.argv[1] if sys.argv[1:] else f"{scratch}/sf.msr")
        if not sys.argv[1:]:
            city.model(until=LAST_TUNING_DAY).save(path)
        model = msr_app.load_model(path)
        starts = city.dataset.read("dropoffs", columns=["time", "lat", "lon"])
        starts = starts[starts.time >= pd.Timestamp(FIRST_REPORTING_DAY, tz=model.info.tz)].sample(
            STARTS, random_state=0
        )
        starts = starts[model.snapper.snap(starts.lat, starts.lon).edge >= 0]
        header = ["Cost", "Above the wide search", "Starts within 1%", "Worst", "Turns a km", "Turn round"]
        print_table(
            [*header, "Warm, mean", "95th percentile", "Wide search"],
            [compare(model, starts, cost) for cost in LIMITS],
        )
        cold = median_run(
            MSR, "cruise", path, "--at", "37.7793,-122.4193", "--time", "2008-06-04T18:30", repeats=5
        )
        osmnx = median_run(sys.executable, "-c", "import osmnx", repeats=5)
    print_table(
        ["A cold `msr cruise`", "`import osmnx`", "Ratio"],
        [
            [
                f"{cold.seconds:.2f} s",
                f"{osmnx.seconds:.2f} s",
                f"{cold.seconds / osmnx.seconds:.2f}",
            ]
        ],
    )


if __name__ == "__main__":
    main()
