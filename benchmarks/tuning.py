"""Compare designs of the model on the tuning days alone, all with discs of 150 m.

Each design is built on one half of 17 to 27 May and scored on the other, both ways round. Every design is scored
on traces cleaned by the default rule, so that none gains by redefining a fare. A design takes two builds, so
name those that you want as arguments; without any, all are run. benchmarks/week.py tunes the shrinkage.
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import msr_app
from benchmarks.harness import print_table
from benchmarks.san_francisco import LAST_TUNING_DAY, SanFrancisco, san_francisco
from msr_app import BuildSettings, CleaningSettings, PlacingSettings

HALVES: list[dict[str, Any]] = [
    {"since": "2008-05-17", "until": "2008-05-21"},
    {"since": "2008-05-22", "until": LAST_TUNING_DAY},
]
# Distances do not depend on travel times.
QUICK = BuildSettings(speed_segments=0, speed_fares=0)


def placing(**fields: Any) -> dict[str, Any]:
    return {"settings": replace(QUICK, placing=PlacingSettings(**fields))}


DESIGNS: dict[str, dict[str, Any]] = {
    "The defaults": {},
    "25 points": {"points": 25},
    "100 points": {"points": 100},
    "400 points": {"points": 400},
    "200 k-means centres": {"clusterer": "kmeans"},
    "Sites ranked by fares alone": placing(chance_power=0),
    "Sites ranked by fares x chance": placing(chance_power=1),
    "Sites surveyed every 75 m, not 50": placing(site_spacing=0.5, sites_per_point=12),
    "Peaks twice as wide": placing(peak_width=0.66),
    "Flicker kept": {"cleaning": CleaningSettings(flicker_fare_s=0, flicker_vacant_s=0)},
    "Vacancies up to 30 s are flicker": {"cleaning": CleaningSettings(flicker_vacant_s=30)},
    "The best half of the drivers": {"best_drivers": 0.5},
    "The best quarter": {"best_drivers": 0.25},
}


def score(city: SanFrancisco, design: dict[str, Any], scratch: Path) -> list[str]:
    options, learnt_from = {"settings": QUICK} | design, city
    if cleaning := options.pop("cleaning", None):
        learnt_from = SanFrancisco(msr_app.ingest(city.traces(), scratch / "other", cleaning=cleaning))
    figures = []
    for built, scored in (HALVES, HALVES[::-1]):
        found = msr_app.evaluate(learnt_from.model(**built, **options), city.dataset, starts=2000, **scored)
        best = found.routes[0]
        figures.append(
            [best.expected_m, best.promised_m, found.calibration.error, found.calibration.coverage]
        )
    empty_m, promised_m, error, coverage = np.mean(figures, axis=0)
    return [f"{empty_m:,.0f}", f"{promised_m / empty_m - 1:+.1%}", f"{error:.3f}", f"{coverage:.0%}"]


def main() -> None:
    asked = sys.argv[1:] or list(DESIGNS)
    if not set(asked) <= set(DESIGNS):
        sys.exit(f"Choose among: {'; '.join(DESIGNS)}")
    with san_francisco() as city, tempfile.TemporaryDirectory() as scratch:
        rows = [[name, *score(city, DESIGNS[name], Path(scratch))] for name in asked]
    print_table(["Design", "Expected empty m", "Promise against score", "Error", "Coverage"], rows)


if __name__ == "__main__":
    main()
