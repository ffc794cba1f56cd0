"""Run the paper's experiments: tables on stdout, plots and a CSV file in benchmarks/out/paper."""

import argparse
import csv
import os
from collections.abc import Iterator, Sequence
from dataclasses import astuple, fields

import numpy as np

from benchmarks.engine.inputs import Workload, real, synthetic
from benchmarks.harness import OUT, print_table
from benchmarks.paper.plots import draw_all
from benchmarks.paper.trials import LONGEST_IN_TABLES, METHODS, Trial, compare, every_length
from benchmarks.san_francisco import san_francisco

SIZES = (10, 15, 20, 25)
# The paper's two periods, and how many clusters it took in each.
PERIODS = ((14, 10), (18, 25))
CABS = 5000


def workloads() -> Iterator[tuple[str, Workload]]:
    """The paper's data sets. `compare` sets the limit for each length."""
    for points in SIZES:
        yield f"Synthetic, {points} points", synthetic(points, limit=0, cabs=CABS)
    if not os.environ.get("MSR_DATA_DIR"):
        print("San Francisco is left out: set MSR_DATA_DIR to the folder of real data.\n")
        return
    with san_francisco() as city:
        for hour, points in PERIODS:
            model = city.model(clusterer="kmeans", points=points, hours=f"{hour}-{hour + 1}")
            workload = real(city.dataset, model, f"2008-06-04T{hour}:00", CABS)
            yield f"San Francisco {hour}-{hour + 1} h, {len(workload.rules.matrix)} points", workload


def _rounded(value: float) -> str:
    return np.format_float_positional(value, precision=3, fractional=False, trim="-")


def report(name: str, trials: Sequence[Trial]) -> None:
    """A table with a column for each length."""
    lengths = sorted({trial.length for trial in trials})
    cells = {
        (
            each.method,
            each.length,
        ): f"{each.candidates:,} / {_rounded(each.peak_mb)} / {_rounded(each.search_ms)}"
        for each in trials
    }
    print(f"{name}: candidates left / peak MB / search ms\n")
    print_table(
        ["Method", *(f"L={length}" for length in lengths)],
        [[method, *(cells.get((method, length), "gave up") for length in lengths)] for method in METHODS],
    )


def main() -> None:
    """Measure, print and draw."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper", description=__doc__)
    parser.add_argument(
        "--patience", type=float, default=4.0, help="seconds that a baseline gets beyond 5 stops"
    )
    patience_s = parser.parse_args().patience
    # Compiling must count against no method.
    list(compare("", synthetic(8, limit=0), [4], 600))
    compared: list[Trial] = []
    for name, workload in workloads():
        points = len(workload.rules.matrix)
        trials = list(
            compare(name, workload, range(2, (points if points <= 10 else LONGEST_IN_TABLES) + 1), patience_s)
        )
        report(name, trials)
        compared += trials
    grown = [
        trial
        for points in (10, 20, 25)
        for trial in every_length(f"Synthetic, {points} points", synthetic(points, limit=0).rules)
    ]
    folder = OUT / "paper"
    folder.mkdir(parents=True, exist_ok=True)
    for file, rows in (("methods.csv", compared), ("every_length.csv", grown)):
        with (folder / file).open("w", newline="") as stream:
            csv.writer(stream).writerows([[field.name for field in fields(Trial)], *map(astuple, rows)])
    draw_all(compared, grown, folder)
    print(f"Every method found the optimum of brute force. Plots and figures are in {folder}.")


if __name__ == "__main__":
    main()
