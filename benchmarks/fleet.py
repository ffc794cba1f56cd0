"""Replay fleets on the streets of San Francisco, on the days that no setting was tuned on.

Small fleets are replayed at 8, 14 and 20 h of each day. Large ones cost far more, and get one of those hours a
day, in turn. The tables "small" and "fading" are printed, or those that you name: also "others" and "patience".
"""

import sys
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

import msr_app
from benchmarks.harness import print_table
from benchmarks.san_francisco import FIRST_REPORTING_DAY, LAST_TUNING_DAY, san_francisco
from msr_app.evaluation.fleet.comparison import FleetComparison
from msr_app.evaluation.fleet.replay import Setup
from msr_app.evaluation.fleet.shifts import shifts_of, vacant_driving
from msr_app.evaluation.fleet.sizes import fleet_sizes
from msr_app.evaluation.groups import Groups
from msr_app.evaluation.observing import Observer
from msr_app.evaluation.report.text import fleet_name, fleet_rows
from msr_app.evaluation.scores import COORDINATED_CRUISE, HABITS, INDEPENDENT_CRUISE
from msr_app.evaluation.streets.habits import Habits
from msr_app.recommendation.query import make_query
from msr_app.training.selection import PartitionRunner, Selection
from msr_core.progress import silent
from msr_core.slots import HOURS, day_number
from msr_core.threads import local_workers

REPLAYED_HOURS = (8, 14, 20)
PAIR = (COORDINATED_CRUISE, HABITS)


class Case(NamedTuple):
    """Fleets that are replayed alike. Without `strategies`, under all."""

    shares: str
    strategies: tuple[str, ...] = ()
    every_hour: bool = False
    patience_min: int = 5


TABLES = {
    "small": [Case("2%,10%", every_hour=True)],
    "fading": [Case("10%,50%,all", PAIR)],
    "others": [Case("50%,all", (INDEPENDENT_CRUISE, "coordinated", HABITS))],
    "patience": [Case("10%", PAIR, True, 2), Case("10%", PAIR, True, 30), Case("all", PAIR, False, 30)],
}


def comparison(model: msr_app.Model, dataset: msr_app.Dataset) -> FleetComparison:
    """Of the reporting days. The habits are those of all their hours, as in `msr evaluate`."""
    first = date.fromisoformat(FIRST_REPORTING_DAY)
    unseen, groups = Selection(dataset, model.info.tz, first), Groups(day_number(first) + np.arange(6))
    observer = Observer(model, groups, 1, None)
    with local_workers() as workers:
        runner = PartitionRunner(workers, silent)
        habits = Habits.of(runner.total("", observer.observe, unseen).streets.turns, model.network)
        tools = {"matcher": observer.matcher, "counter": observer.counter}
        shifts = shifts_of(runner.each("", vacant_driving, replace(unseen, hours=REPLAYED_HOURS), **tools))
    return FleetComparison(
        Setup(model, make_query(model, {}), habits, msr_app.FleetSettings()), shifts, groups
    )


def print_tables(every: FleetComparison, names: Iterable[str]) -> None:
    turns = ((shift, *divmod(shift.clock_hours[0], HOURS)) for shift in every.shifts)
    one_a_day = [shift for shift, day, hour in turns if hour == REPLAYED_HOURS[day % len(REPLAYED_HOURS)]]
    for name in names:
        for case in TABLES[name]:
            fleets = replace(every, shifts=every.shifts if case.every_hour else one_a_day)
            scores = fleets.scores(fleet_sizes((), case.shares), 60 * case.patience_min, case.strategies)
            print(
                f"{len(fleets.shifts)} hours, up to {scores[-1].cabs} cabs, "
                f"with a patience of {case.patience_min} min\n"
            )
            header, *rows = fleet_rows("Advised", scores, fleet_name)
            print_table(header, rows)


def main() -> None:
    if not set(names := sys.argv[1:] or ["small", "fading"]) <= set(TABLES):
        sys.exit(f"Choose among: {', '.join(TABLES)}")
    with san_francisco() as city:
        print_tables(comparison(city.model(until=LAST_TUNING_DAY), city.dataset), names)


if __name__ == "__main__":
    main()
